import pytest

from colfrag.domain.specimen import Exclusion
from tests.samples import aci_table, catalogue_of, spiral_table


def links(peer, aci, exclusions=()):
    catalogue = catalogue_of({"aci.csv": aci_table(*aci), "peer.txt": spiral_table(*peer)}, exclusions)
    return {one.specimen_id.partition(":")[2]: one for one in catalogue.specimens if one.source == "aci369"}


def test_twins_with_equal_properties_are_told_apart_by_their_labels():
    peer = [{}, {"No. ": "8", "Specimen Name ": "Synthetic et al. 2001, S2"}]
    found = links(peer, [{"Col.Name": "Unit S-2"}, {"ID": "6"}, {"ID": "7", "Col.Name": "S3"}])
    assert {label: one.same_test_as for label, one in found.items()} == {"C5": "peer:8", "C6": "peer:7", "C7": None}
    assert {one.series for one in found.values()} == {"Synthetic et al. 2001"}


@pytest.mark.parametrize(
    ("change", "twin"),
    [
        ({"Authors": "Supervisor"}, "peer:7"),
        ({"Col.Name": "No.1"}, "peer:7"),
        ({"a [in.]": "80", "f'c [psi]": "6000", "No.of bars": "8"}, "peer:7"),
        ({"Authors": "Other", "Col.Name": "B9"}, None),
        ({"Col.Name": "B9", "a [in.]": "80", "f'c [psi]": "6000"}, None),
    ],
)
def test_two_of_author_label_and_properties_must_agree(change, twin):
    assert links([{}], [change])["C5"].same_test_as == twin


@pytest.mark.parametrize("is_removed", [False, True])
def test_a_test_that_is_set_aside_does_not_come_back_through_its_twin(is_removed):
    assert (
        "as for peer:7"
        in links([{}], [{}], [Exclusion("peer:7", "the ram slipped", is_removed)])["C5"].excluded_because
    )
