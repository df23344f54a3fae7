"""Videos, formats that take FFmpeg, and stretches of all of them, against the source's samples."""

import struct

import numpy as np
import pytest
import soundfile
from support import PICTURE, PICTURE_CODEC, lateness, probed, sound

RATE = 48000
VIDEO = f"{PICTURE} -i source.wav {PICTURE_CODEC}"
ALONE = "-i source.wav"
# FFmpeg's flags to make each file.
BUILT_IN = {
    "a.w64": f"{ALONE} -c:a pcm_s24le",
    "adpcm.wav": f"{ALONE} -c:a adpcm_ms",
    "alac.caf": f"{ALONE} -c:a alac",
    "a.flac": ALONE,
    "a.mp3": ALONE,
    "a.mp2": ALONE,
    "a.ogg": f"{ALONE} -c:a libvorbis",
    "flac.oga": ALONE,
    "a.opus": ALONE,
    "a.m4a": ALONE,
    "opus.webm": ALONE,
    "live.webm": f"{ALONE} -live 1",
    "vorbis.webm": f"{ALONE} -c:a libvorbis",
    "a.ogv": f"{PICTURE} -i source.wav -c:a libvorbis",
    **{f"{codec}.mp4": f"{VIDEO} -c:a {codec}" for codec in ("aac", "mp3", "libopus", "alac")},
    **{f"{codec}.mkv": f"{VIDEO} -c:a {codec}" for codec in ("aac", "mp3", "mp2", "libopus")},
    **{f"{codec}.mkv": f"{VIDEO} -c:a {codec}" for codec in ("flac", "pcm_s16le", "pcm_s24be")},
    **{f"{codec}.mov": f"{VIDEO} -c:a {codec}" for codec in ("aac", "pcm_s16le", "pcm_s16be")},
    **{f"{codec}.mov": f"{VIDEO} -c:a {codec}" for codec in ("pcm_s24le", "pcm_s24be")},
    "float.mov": f"{VIDEO} -c:a pcm_f32be",
}
# Each with the name that messages give it.
FOR_FFMPEG = {
    "a.wv": (ALONE, "WavPack"),
    "a.tta": (ALONE, "True Audio"),
    "a.au": (ALONE, "Sun AU"),
    "a.ac3": (ALONE, "AC-3"),
    "ac3.mp4": (f"{VIDEO} -c:a ac3", "AC-3"),
    "wavpack.mkv": (f"{VIDEO} -c:a wavpack", "WavPack"),
    "mp3.avi": (f"{VIDEO} -c:a mp3", "AVI"),
    "pcm.avi": (f"{VIDEO} -c:a pcm_s16le", "AVI"),
    "aac.ts": (f"{VIDEO} -c:a aac", "transport stream"),
    "mp2.ts": (f"{ALONE} -c:a mp2 -b:a 384k", "transport stream"),
    "ac3.m2ts": (f"{VIDEO} -c:a ac3", "transport stream"),
    "mp2.mpg": (f"{ALONE} -c:a mp2", "program stream"),
    "ima.aiff": (f"{ALONE} -c:a adpcm_ima_qt", "ima4"),
}
EVERY_FORMAT = {**BUILT_IN, **{name: flags for name, (flags, _) in FOR_FFMPEG.items()}}


@pytest.fixture
def source(tmp_path):
    samples = sound(2, 8 * RATE, RATE) / 2
    soundfile.write(tmp_path / "source.wav", samples, RATE)
    return samples


@pytest.mark.parametrize("name", EVERY_FORMAT)
def test_the_whole_and_a_stretch_keep_the_times_of_the_source(read, ffmpeg, source, name):
    ffmpeg(f"{EVERY_FORMAT[name]} {name}")
    has_ffmpeg = name in FOR_FFMPEG
    whole, rate, messages = read(name, 1, has_ffmpeg=has_ffmpeg)
    assert rate == RATE
    if has_ffmpeg:
        assert messages.startswith(f"note: {name} is") and messages.count("\n") == 1
        assert FOR_FFMPEG[name][1] in messages and "ffmpeg" in messages
    else:
        assert messages == ""
    assert abs(lateness(whole, source[:, 1])) <= 1
    assert -RATE / 100 < len(whole) - len(source) < RATE / 20

    part, _, part_messages = read(name, 1, "--from 6.25 --to 7", has_ffmpeg=has_ffmpeg)
    assert (len(part), part_messages) == (0.75 * RATE + 1, messages)
    stretch = slice(int(6.25 * RATE), 7 * RATE + 1)
    if name.endswith((".mkv", ".webm")):  # Their timestamps are in milliseconds.
        assert abs(lateness(part, source[stretch, 1])) <= RATE / 1000
    else:
        makes_up_noise = any(codec in name for codec in ("aac", "m4a", "ac3"))
        assert np.abs(part - whole[stretch]).max() < (0.02 if makes_up_noise else 1e-4)


@pytest.mark.parametrize("name", FOR_FFMPEG)
def test_without_ffmpeg_one_line_names_the_format_and_the_remedy(basilar, ffmpeg, source, name):
    flags, kind = FOR_FFMPEG[name]
    ffmpeg(f"{flags} -t 1 {name}")
    message = basilar(f"analyze {name} -o out.png", fails=True)
    assert kind in message and "install ffmpeg" in message and message.count("\n") == 1


def test_wma_is_read_by_ffmpeg(read, ffmpeg, source):
    ffmpeg(f"{ALONE} a.wma")
    expected = np.frombuffer(ffmpeg("-i a.wma -f f32le -"), "<f4")[::2]
    values, _, note = read("a.wma", has_ffmpeg=True)
    assert "WMA" in note and np.abs(values - probed(expected)).max() < 1e-5


@pytest.mark.parametrize("name", ["-i.wav", "http:x.ts", "concat:a|b", "pipe:0", "%d é 曲.wv", "-"])
def test_a_name_stays_a_name_for_ffmpeg(read, ffmpeg, source, tmp_path, name):
    ffmpeg(f"{ALONE} -t 1 a.wv")
    contents = (tmp_path / "a.wv").rename(tmp_path / name).read_bytes()
    values = read(name, piped=contents, has_ffmpeg=True)[0]
    assert np.abs(values - probed(source[:RATE, 0])).max() < 1e-4


@pytest.mark.parametrize("text", ["#EXTM3U\n#EXTINF:8,\nsource.wav\n", "ffconcat version 1.0\n"])
def test_a_playlist_is_not_followed(basilar, source, tmp_path, text):
    (tmp_path / "a.ts").write_text(text + "file source.wav\n")
    assert "playlist" in basilar("analyze a.ts -o out.png", fails=True, has_ffmpeg=True)


def test_what_ffmpeg_cannot_decode_is_an_error_or_a_warning(basilar, ffmpeg, source, tmp_path):
    ffmpeg(f"{ALONE} a.wv")
    contents = (tmp_path / "a.wv").read_bytes()
    middle = len(contents) // 2
    for damaged, fails, expected in [
        (contents[:40], True, "ffmpeg cannot decode it"),
        (contents[:middle], False, "cut short"),
        (contents[:middle] + bytes(9) + contents[middle + 9 :], False, "is damaged"),
    ]:
        assert expected in basilar("peaks - -o a.csv", piped=damaged, fails=fails, has_ffmpeg=True)


@pytest.mark.parametrize("name", ["aac.ts", "mp2.ts", "ac3.m2ts"])
def test_a_broadcast_is_recognised_from_any_byte_on(basilar, ffmpeg, source, tmp_path, name):
    ffmpeg(f"{EVERY_FORMAT[name]} {name}")
    start_lost = (tmp_path / name).read_bytes()[1000:]
    assert "transport stream" in basilar("analyze - -o out.png", piped=start_lost, fails=True)


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "aac"), ("a.mkv", "flac"), ("a.mkv", "ac3")])
def test_the_default_track_is_read_and_a_flag_picks_another(
    basilar, read, ffmpeg, source, name, codec
):
    split = "-filter_complex [1]channelsplit[l][r] -map 0 -map [l] -map [r] -ac 1"
    ffmpeg(f"{VIDEO} {split} -c:a {codec} -disposition:a:0 0 -disposition:a:1 default {name}")
    has_ffmpeg = codec == "ac3"
    for flags, channel in [("", 1), ("--track 1", 0), ("--track 2", 1)]:
        values, _, messages = read(name, 0, flags, has_ffmpeg=has_ffmpeg)
        assert abs(lateness(values, source[:, channel])) <= 256 * has_ffmpeg
        assert ("2 sound tracks; this is track 2" in messages) == (flags == "")
    message = basilar(f"analyze {name} --track 3 -o a.png", fails=True, has_ffmpeg=has_ffmpeg)
    assert "2 sound track(s); lower --track" in message


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts"])
def test_a_video_without_sound_is_refused(basilar, ffmpeg, name):
    ffmpeg(f"{PICTURE} {PICTURE_CODEC} {name}")
    assert "no sound track" in basilar(f"analyze {name} -o a.png", fails=True, has_ffmpeg=True)


@pytest.mark.parametrize("name", ["aac.mp4", "libopus.mp4", "aac.mkv", "libopus.mkv", "aac.ts"])
def test_sound_that_starts_after_the_picture_counts_from_its_own_start(read, ffmpeg, source, name):
    ffmpeg(f"{PICTURE} -itsoffset 0.5 {ALONE} {PICTURE_CODEC} -c:a {name.split('.')[0]} {name}")
    values, _, messages = read(name, has_ffmpeg=name in FOR_FFMPEG)
    assert lateness(values, source[:, 0]) == 0
    delay_s = float(messages.split("no sound until ")[1].split()[0])
    assert delay_s == pytest.approx(0.5, abs=0.01)


def test_a_dropout_in_a_video_keeps_later_times(read, ffmpeg, source):
    ffmpeg(f"{VIDEO} -af aselect=not(between(t\\,2\\,3)) -c:a pcm_s16le a.mkv")
    values, _, warning = read("a.mkv")
    assert "silence fills 1 gap" in warning
    assert abs(lateness(values[4 * RATE :], source[4 * RATE :, 0])) <= RATE / 1000


@pytest.mark.parametrize("name", ["opus.webm", "aac.mkv", "a.opus"])
def test_a_recording_cut_short_is_read_as_far_as_it_goes(read, ffmpeg, source, tmp_path, name):
    ffmpeg(f"{BUILT_IN[name]} {name}")
    whole, contents = read(name)[0], (tmp_path / name).read_bytes()
    part, _, warning = read("-", piped=contents[: len(contents) * 2 // 3])
    assert "is cut short" in warning and len(part) > len(whole) / 2
    assert np.array_equal(part[:-4], whole[: len(part) - 4])


def test_a_browser_recording_states_no_sizes(read, ffmpeg, source, tmp_path):
    ffmpeg(f"{ALONE} -live 1 -cluster_time_limit 1000 a.webm")
    start, *clusters = (tmp_path / "a.webm").read_bytes().split(b"\x1f\x43\xb6\x75")
    unsized = [b"\x01" + b"\xff" * 7 + old[9 - old[0].bit_length() :] for old in clusters]
    contents = b"\x1f\x43\xb6\x75".join([start, *unsized])
    for flags in ("", "--from 5"):
        values, _, messages = read("-", 0, flags, piped=contents)
        assert messages == "" and np.array_equal(values, read("a.webm", 0, flags)[0])


def box(kind, *contents):
    return struct.pack(">I", 8 + sum(map(len, contents))) + kind + b"".join(contents)


def test_the_lead_in_that_itunes_states_is_trimmed(read, ffmpeg, source, tmp_path):
    ffmpeg(f"{ALONE} -use_editlist 0 a.m4a")
    contents = (tmp_path / "a.m4a").read_bytes()
    numbers = f" 00000000 00000400 00000000 {len(source):016X}".encode()
    name, data = box(b"name", bytes(4), b"iTunSMPB"), box(b"data", b"\0\0\0\1", bytes(4), numbers)
    tag = box(b"----", box(b"mean", bytes(4), b"com.apple.iTunes"), name, data)
    tags = box(b"udta", box(b"meta", bytes(4), box(b"ilst", tag)))
    movie, old_tags = contents.rindex(b"moov") + 4, contents.rindex(b"udta") - 4
    tagged = contents[: movie - 8] + box(b"moov", contents[movie:old_tags], tags)
    assert lateness(read("a.m4a")[0], source[:, 0]) == 1024
    values = read("-", piped=tagged)[0]
    assert (lateness(values, source[:, 0]), len(values)) == (0, len(source) + 1)


def test_he_aac_is_not_read_at_half_its_rate(basilar, read, ffmpeg, source, tmp_path):
    ffmpeg(f"{ALONE} -ar 22050 a.m4a")
    assert read("a.m4a")[1] == 22050
    # The header's last byte now says that there is SBR, at 44,100 Hz.
    marked = (tmp_path / "a.m4a").read_bytes().replace(b"\x90\x56\xe5\0", b"\x90\x56\xe5\xa0")
    assert "HE-AAC" in basilar("analyze - -o a.png", piped=marked, fails=True)
    assert read("-", piped=marked, has_ffmpeg=True)[1] == 44100


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg", "a.aac", "a.m4a"])
@pytest.mark.parametrize("rates", [(24000, 44100), (44100, 24000), (44100, 44100)])
def test_a_change_of_rate_and_channels_is_followed(read, ffmpeg, tmp_path, name, rates):
    parts = []
    for channels, rate in enumerate(rates, 1):
        soundfile.write(tmp_path / "part.wav", sound(channels, rate, rate) / 2, rate)
        ffmpeg(f"-i part.wav {name}")
        parts.append((tmp_path / name).read_bytes())
    values, rate, note = read("-", 1, piped=b"".join(parts))
    assert rate == 44100 and note.startswith("note: ") and note.count("\n") == 1
    first, second = (lateness(values, part) for part in sound(2, 44100).T / 2)
    if name == "a.aac":  # Nothing in it tells of the lead-in.
        assert first == pytest.approx(1024 * 44100 / rates[0], abs=1)
        assert 44100 + first < second < 44100 + 3 * 2048
    else:
        assert (first, second, len(values)) == (0, 44100, 88201)


@pytest.mark.parametrize(
    ("name", "seconds", "message"),
    [("a.webm", 2, "changes its"), ("aac.ts", 2, "changes its"), ("a.wav", 1, "second file")],
)
def test_other_joined_files_are_followed_or_get_a_warning(
    read, ffmpeg, source, tmp_path, name, seconds, message
):
    parts = []
    for flags in ("-ac 2", "-ac 1"):
        ffmpeg(f"{ALONE} -t 1 {flags} {'-c:a aac' * (name in FOR_FFMPEG)} {name}")
        parts.append((tmp_path / name).read_bytes())
    values, _, messages = read("-", piped=b"".join(parts), has_ffmpeg=name in FOR_FFMPEG)
    assert message in messages and len(values) / RATE == pytest.approx(seconds, abs=0.1)


def test_a_broadcast_that_raises_its_rate_keeps_its_times_and_warns(read, ffmpeg, tmp_path):
    parts = []
    for channel, (rate, seconds) in enumerate([(24000, 7), (48000, 2)]):
        soundfile.write(tmp_path / "part.wav", sound(2, seconds * rate, rate)[:, channel], rate)
        parts.append(ffmpeg("-i part.wav -c:a aac -f mpegts -"))
    values, rate, messages = read("-", piped=b"".join(parts), has_ffmpeg=True)
    assert rate == 24000 and "what lies above 12000 Hz there is lost" in messages
    assert abs(lateness(values[7 * 24000 :], sound(2, 48000, 24000)[:, 1])) < 2048


def test_a_broadcast_with_a_dropout_gets_a_warning(read, ffmpeg, source):
    contents = ffmpeg(f"{VIDEO} -c:a aac -f mpegts -")
    lost = contents[: 188 * 300] + contents[188 * 400 :]
    assert "is damaged" in read("-", piped=lost, has_ffmpeg=True)[2]


@pytest.mark.parametrize("name", ["a.mkv", "a.webm", "a.ogg", "a.flac", "a.mp4", "a.avi"])
def test_a_seek_lands_rightly_anywhere_in_a_longer_file(read, ffmpeg, tmp_path, name):
    """Containers index a place every few seconds."""
    samples = np.repeat(np.random.default_rng(1).normal(0, 0.1, 150 * 2000), 24)
    soundfile.write(tmp_path / "long.wav", samples, RATE)
    picture = f"{PICTURE.replace('d=12', 'd=150')} -i long.wav {PICTURE_CODEC} -g 17"
    codec = {"a.mkv": "flac", "a.mp4": "alac", "a.avi": "pcm_s16le"}.get(name)
    ffmpeg(f"{picture} -c:a {codec} {name}" if codec else f"-i long.wav -b:a 64k {name}")
    for start in (3, 9, 41, 68, 77, 103, 147):
        flags = f"--from {start} --to {start + 1}"
        values, _, messages = read(name, 0, flags, has_ffmpeg=name == "a.avi")
        assert "warning" not in messages
        slack = RATE / 1000 if name in ("a.mkv", "a.webm") else 0
        assert abs(lateness(values, samples[RATE * start :][:RATE])) <= slack


def test_joined_flac_files_get_a_warning(read, ffmpeg, source, tmp_path):
    ffmpeg(f"{ALONE} -t 1 a.flac")
    assert "second file" in read("-", piped=(tmp_path / "a.flac").read_bytes() * 2)[2]


def trailing_tags():
    item = struct.pack("<II", 300, 0) + b"Title\0" + b"x" * 300
    ape = item + b"APETAGEX" + struct.pack("<IIII8x", 2000, len(item) + 32, 1, 0)
    lyrics = b"LYRICSBEGININD0000210"
    id3v1, id3v2 = b"TAG" + b"x" * 125, b"ID3\4\0\x10\0\0\0\2xx3DI\4\0\x10\0\0\0\2"
    return [id3v1, ape + id3v1, lyrics + b"%06dLYRICS200" % len(lyrics) + id3v1, id3v2]


@pytest.mark.parametrize("name", ["a.flac", "a.mp3", "a.w64", "a.opus", "a.m4a"])
def test_tags_at_either_end_change_nothing(read, ffmpeg, source, tmp_path, name):
    ffmpeg(f"{BUILT_IN[name]} -t 1 {name}")
    expected, contents = read(name)[0], (tmp_path / name).read_bytes()
    for tag in trailing_tags():
        values, _, messages = read("-", piped=b"ID3\3\0\0\0\0\0\2\0\0" + contents + tag)
        assert messages == "" and np.array_equal(values, expected)
