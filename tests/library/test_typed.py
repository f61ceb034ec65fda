import pytest

from fewrs_ray.core.number_entry import typed_number


@pytest.mark.parametrize("text", ["0.07", "0,07", "7%", " 7 % ", "7,0%", "7e-2"])
def test_a_share_as_people_type_it(text):
    assert typed_number(text) == 0.07


@pytest.mark.parametrize("text", ["1,000", "1,000%", "%", "0,1,2", ""])
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(ValueError, match="could not convert"):
        typed_number(text)
