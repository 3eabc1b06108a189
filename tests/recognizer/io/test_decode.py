import numpy as np
import pytest
from PIL import Image

from recognizer import ImageError
from recognizer.card.picture import decode
from tests.support import photo


def test_exif_orientation_is_applied(tmp_path, reader):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(photo("さくら"))).save(tmp_path / "phone.jpg", exif=exif, quality=92)
    assert reader.read(tmp_path / "phone.jpg").text == "さくら"


def test_transparency_is_paper(tmp_path):
    pixels = np.zeros((2, 2, 4), np.uint8)
    pixels[0, 0, 3] = 255
    Image.fromarray(pixels).save(tmp_path / "ink.png")
    assert decode(tmp_path / "ink.png").grey.tolist() == [[0, 255], [255, 255]]


@pytest.mark.parametrize(
    "convert",
    [
        lambda grey: grey / 255,
        lambda grey: grey.astype(np.uint16) * 257,
        lambda grey: grey.astype(np.int64),
        lambda grey: np.dstack([grey] * 3),
        lambda grey: grey[..., None],
        np.asfortranarray,
        Image.fromarray,
    ],
)
def test_arrays_of_any_kind_give_the_same_pixels(convert):
    grey = np.arange(256, dtype=np.uint8).reshape(8, 32)
    assert np.array_equal(decode(convert(grey)).grey, grey)


def test_boxes_of_a_large_photo_are_in_its_own_pixels(tmp_path, reader):
    small = Image.fromarray(photo("さくら"))
    small.resize((small.width * 5, small.height * 5)).save(tmp_path / "large.jpg")
    boxes = [[c.box for c in reader.read(image).characters] for image in (small, tmp_path / "large.jpg")]
    assert np.abs(np.array(boxes[0]) * 5 - boxes[1]).max() < 20


@pytest.mark.parametrize(
    "bad", [np.zeros(5), np.zeros((0, 4)), np.zeros((4, 4, 2)), np.full((4, 4), np.nan), [[1]], None]
)
def test_what_is_no_picture_is_refused(bad):
    with pytest.raises(ImageError, match="expected"):
        decode(bad)


def test_bad_files_name_their_fault(tmp_path):
    Image.fromarray(photo("あ")).save(tmp_path / "whole.jpg")
    (tmp_path / "half.jpg").write_bytes((tmp_path / "whole.jpg").read_bytes()[:4000])
    (tmp_path / "empty.png").touch()
    Image.new("1", (10_000, 9_000)).save(tmp_path / "vast.png")
    faults = {
        "half.jpg": "damaged",
        "empty.png": "not a picture",
        "vast.png": "megapixels",
        "none.png": "No such",
        ".": "directory",
    }
    for name, fault in faults.items():
        with pytest.raises(ImageError, match=fault):
            decode(tmp_path / name)
