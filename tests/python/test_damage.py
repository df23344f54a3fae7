"""Files from real encoders, cut and corrupted, never crash the program or exhaust the machine."""

import os
import resource
import subprocess

import numpy as np
import pytest
import soundfile
from conftest import PROGRAM
from support import PICTURE, PICTURE_CODEC, RATE, sound

FILES = {
    **{f"a.{end}": "" for end in ("w64", "aiff", "caf", "flac", "mp3", "mp2", "aac")},
    **{f"a.{end}": "" for end in ("ogg", "opus", "webm", "m4a")},
    "adpcm.wav": "-c:a adpcm_ms",
    "alac.caf": "-c:a alac",
    "alac.m4a": "-c:a alac",
    "a.mkv": f"{PICTURE} {PICTURE_CODEC} -c:a aac",
    "a.mov": f"{PICTURE} {PICTURE_CODEC} -c:a pcm_s24be",
    "a.mp4": f"{PICTURE} {PICTURE_CODEC} -movflags frag_keyframe+empty_moov",
}
# A few hundred make a longer search.
CASES = int(os.environ.get("BASILAR_DAMAGE_CASES", "20"))
MEMORY_BYTES = 1 << 29


def damaged(contents, random):
    contents = bytearray(contents)
    if random.random() < 0.2:
        return contents[: random.integers(len(contents))]
    for _ in range(random.integers(1, 5)):
        # Headers and indexes lie at the two ends.
        place = int(random.choice([1, -1]) * len(contents) ** random.uniform(0.3, 1))
        contents[place % len(contents)] = random.choice([0, 1, 127, 255, random.integers(256)])
    return contents


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_a_result_or_one_line(ffmpeg, tmp_path, name):
    soundfile.write(tmp_path / "source.wav", sound(2, 3 * RATE), RATE)
    ffmpeg(f"-i source.wav {FILES[name]} -t 3 -fflags +bitexact {name}")
    contents, random = (tmp_path / name).read_bytes(), np.random.default_rng(1)
    flags = "analyze bad --hop 4000 --max-window 64 --fmin 1 --bins-per-octave 1 -o a.npz"
    for case in range(CASES):
        (tmp_path / "bad").write_bytes(damaged(contents, random))
        done = subprocess.run(
            [PROGRAM.absolute(), *flags.split(), *["--from", "2.5"] * (case % 2)],
            cwd=tmp_path,
            env={"PATH": str(tmp_path)},
            capture_output=True,
            timeout=60,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES,) * 2),
        )
        labels = [line.split(b":")[0] for line in done.stderr.splitlines()]
        is_result = done.returncode == 0 and set(labels) <= {b"note", b"warning"}
        assert is_result or (done.returncode, labels) == (1, [b"error"]), (case, done.stderr)
