"""Pictures as people save them read as the clean one does."""

import io
import itertools
import sys
import tracemalloc
import zlib
from contextlib import suppress

import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, TiffImagePlugin

from recognizer import ImageError
from recognizer.card.picture import WORKING_SIDE, decode
from recognizer.io import bands, reduced
from recognizer.io.jpeg import plain_grey_jpeg
from recognizer.io.webp import scaled_webp
from tests.support import crop, photo

TEXT = "さくら"
# What a camera stores for each EXIF orientation.
STORED = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_270,
}


@pytest.fixture(scope="module")
def clean():
    return Image.fromarray(photo(TEXT))


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file


def turned(image, orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    return image.transpose(STORED[orientation]), exif


def assert_same(reading, expected, scale=1):
    assert (reading.status, reading.text) == ("ok", TEXT)
    boxes = [np.array([character.box for character in each.characters]) for each in (reading, expected)]
    assert np.abs(boxes[0] / scale - boxes[1]).max() < 5


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF"])
def test_every_exif_orientation(reader, clean, kind):
    for orientation in STORED:
        image, exif = turned(clean, orientation)
        assert_same(reader.read(saved(image, kind, exif=exif)), reader.read(clean))


@pytest.mark.parametrize(
    ("kind", "mode", "options"),
    [
        ("JPEG", "RGB", {"progressive": True}),
        ("JPEG", "CMYK", {}),
        ("PNG", "L", {}),
        ("PNG", "LA", {}),
        ("PNG", "P", {}),
        ("PNG", "RGBA", {}),
        ("WEBP", "RGB", {}),
        ("WEBP", "RGBA", {"lossless": True}),
        ("BMP", "RGB", {}),
        ("BMP", "P", {}),
        ("GIF", "P", {}),
        ("TIFF", "RGB", {"compression": "tiff_lzw"}),
        ("TIFF", "CMYK", {}),
    ],
)
def test_formats_and_colour_modes(reader, clean, kind, mode, options):
    file = saved(clean.convert(mode), kind, **options)
    assert_same(reader.read(file), reader.read(clean))
    assert np.abs(decode(file).colour().astype(int) - np.array(clean.convert("RGB"))).mean() < 4


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_one_bit_and_sixteen(reader, kind):
    grey = crop(TEXT)
    for pixels in (grey > 150, grey.astype(np.uint16) * 257):
        assert_same(reader.read(saved(Image.fromarray(pixels), kind)), reader.read(grey))


def test_ink_on_nothing(reader):
    """A drawing program leaves black under its transparent pixels."""
    grey = crop(TEXT)
    drawing = Image.fromarray(np.dstack([0 * grey] * 3 + [255 - grey]))
    palette = Image.fromarray((grey < 150).astype(np.uint8))
    palette.putpalette([0, 0, 0, 0, 0, 90])
    for file in (saved(drawing, "PNG"), saved(palette, "PNG", transparency=0), saved(drawing, "WEBP")):
        assert_same(reader.read(file), reader.read(grey))


def test_heic_reads_with_the_extra_and_names_it_without(reader, clean, monkeypatch):
    pillow_heif.register_heif_opener()
    image, exif = turned(clean.convert("RGB"), 6)
    file = saved(image, "HEIF", exif=exif.tobytes(), quality=60, enc_params={"preset": "ultrafast"})
    assert_same(reader.read(file), reader.read(clean))
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(ImageError, match="pip install pillow-heif"):
        reader.read(file)


def test_a_48_megapixel_photo_is_never_held_whole(reader, clean):
    image, exif = turned(clean.resize((8000, 6000), Image.Resampling.BILINEAR), 6)
    file = saved(image, "JPEG", exif=exif)
    tracemalloc.start()
    shape = decode(file).grey.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (max(shape), peak < 16e6) == (WORKING_SIDE, True)
    assert_same(reader.read(file), reader.read(clean), 8000 / clean.width)


@pytest.mark.parametrize(
    ("kind", "mode"), [("PNG", "RGB"), ("PNG", "RGBA"), ("PNG", "P"), ("TIFF", "RGB"), ("WEBP", "RGB")]
)
def test_a_large_scan_keeps_its_orientation(reader, clean, kind, mode):
    image, exif = turned(clean.resize((3400, 2550), Image.Resampling.NEAREST).convert(mode), 8)
    assert_same(
        reader.read(saved(image, kind, exif=exif, compress_level=1, method=0)), reader.read(clean), 3400 / clean.width
    )


def tiled_tiff(image):
    """Pillow reads tiles, but does not write them."""
    boxes = [(x, y, x + 64, y + 32) for y in range(0, image.height, 32) for x in range(0, image.width, 64)]
    tiles = [zlib.compress(image.crop(box).tobytes()) for box in boxes]
    tags = TiffImagePlugin.ImageFileDirectory_v2(prefix=b"MM")
    tags.update({256: image.width, 257: image.height, 258: 8, 259: 8, 262: 1, 322: 64, 323: 32})
    tags[324] = tuple(itertools.accumulate(map(len, tiles[:-1]), initial=8))
    tags[325], end = tuple(map(len, tiles)), 8 + sum(map(len, tiles))
    return io.BytesIO(b"MM\0*" + end.to_bytes(4) + b"".join(tiles) + tags.tobytes(end))


@pytest.mark.parametrize(
    ("kind", "mode", "compression"),
    [
        *(("BMP", mode, None) for mode in ("RGB", "P", "L", "1")),
        *(("TIFF", mode, "raw") for mode in ("RGB", "RGBA", "CMYK", "1")),
        *(("TIFF", "RGB", compression) for compression in ("tiff_lzw", "tiff_adobe_deflate", "jpeg")),
        ("TIFF", "P", "packbits"),
        ("TIFF", "1", "group4"),
        ("tiles", "L", None),
    ],
)
def test_bands_make_up_the_picture(clean, monkeypatch, kind, mode, compression):
    monkeypatch.setattr(bands, "_BAND_PIXELS", 20_000)
    image = Image.merge("RGB", (clean, clean.rotate(180), clean)).resize((333, 251)).convert(mode)
    file = tiled_tiff(image) if kind == "tiles" else saved(image, kind, compression=compression, strip_size=3000)
    found = [np.array(band.convert("RGBA")) for band in bands.bands_of(Image.open(file), file)]
    assert len(found) > 3
    assert np.array_equal(np.concatenate(found), np.array(Image.open(file).convert("RGBA")))


@given(st.sampled_from(["JPEG", "BMP", "TIFF", "WEBP"]), st.integers(2, 200), st.binary(min_size=1, max_size=3))
def test_a_spoilt_header_gives_pixels_or_an_error(kind, place, bytes_):
    data = saved(Image.fromarray(crop("あ")), kind).getvalue()
    with pytest.MonkeyPatch.context() as patch, suppress(ImageError):
        patch.setattr("recognizer.io.files.LARGE", 10**6 if kind == "JPEG" else 1)
        patch.setattr("recognizer.io.files.PIXEL_LIMIT", 10**6)
        assert decode(io.BytesIO(data[:place] + bytes_ + data[place + len(bytes_) :])).grey.ndim == 2


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_plain_jpeg_is_decoded_as_pillow_opens_it(clean, mode):
    file = saved(clean.convert(mode).resize((333, 251)), "JPEG")
    opened = Image.open(file)
    opened.draft("L", None)
    assert np.array_equal(plain_grey_jpeg(file.getvalue(), 10**6), np.array(opened))


@pytest.mark.parametrize("lossless", [False, True])
def test_libwebp_shrinks_as_it_decodes(clean, lossless):
    image = Image.merge("RGBA", (clean, clean.rotate(180), clean, Image.new("L", clean.size, 200)))
    pixels = scaled_webp(saved(image, "WEBP", lossless=lossless, method=0).getvalue(), *image.reduce(4).size)
    assert np.abs(pixels.astype(int) - np.array(image.reduce(4))).mean() < 2


def test_what_would_not_fit_in_memory_is_refused_beforehand(tmp_path, monkeypatch):
    (tmp_path / "meminfo").write_text("MemTotal: 427000 kB\nMemAvailable:     30000 kB\n")
    monkeypatch.setattr(reduced, "_MEMORY", tmp_path / "meminfo")
    paper = Image.new("RGB", (4000, 3000), "white")
    for file in (saved(paper, "JPEG"), saved(paper, "PNG", compress_level=1), saved(paper, "BMP")):
        assert decode(file).scale == 2
    for file in (saved(paper, "JPEG", progressive=True), saved(paper, "PPM")):
        with pytest.raises(ImageError, match="not enough memory"):
            decode(file)


@given(st.sampled_from(["JPEG", "PNG", "WEBP", "BMP", "TIFF"]), st.floats(0, 0.9))
def test_a_truncated_file_is_an_error_of_one_line(kind, share):
    data = saved(Image.fromarray(crop("あ")), kind).getvalue()
    with pytest.raises(ImageError, match=r"\A[^\n]*(damaged|not a picture)[^\n]*\Z"):
        decode(io.BytesIO(data[: int(share * len(data))]))
