# The Windows archive, and the tests under Wine.
# shellcheck shell=bash disable=SC2154 # `target`, `tools` and `debian` are set before this is read.

windows=x86_64-pc-windows-gnu
need_packages gcc-mingw-w64-x86-64-win32 wine wine64 xvfb unzip "${WINDOW_PACKAGES[@]}"

# With the machine's own compiler, before another is chosen.
CARGO_TARGET_DIR=$target cargo build --locked --package xtask --example xtask
need_targets $windows
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc-win32
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine

# Building the standard library does not make these two objects.
if [[ -n ${CARGO_UNSTABLE_BUILD_STD:-} ]]; then
    objects=$debian/usr/lib/rustlib/$windows/lib
    mkdir -p "$objects"
    for name in rsbegin rsend; do
        [[ -e $objects/$name.o ]] || "$RUSTC" --target $windows --emit=obj -O -o "$objects/$name.o" \
            "$debian"/usr/src/rustc-*/library/rtstartup/$name.rs
    done
fi

rm -rf "$CARGO_TARGET_DIR/dist"
"$target/debug/examples/xtask" dist --target $windows
mkdir -p "$target/dist"
archive=$(basename "$CARGO_TARGET_DIR"/dist/*.zip)
mv "$CARGO_TARGET_DIR/dist/$archive" "$target/dist"
# The host tests load what a musician would.
unzip -q "$target/dist/$archive" -d "$CARGO_TARGET_DIR/dist"
unpacked=$CARGO_TARGET_DIR/dist/${archive%.zip}

tests=(cargo test --locked --target "$windows" --features standalone --no-fail-fast)
"${tests[@]}" --lib --test cli --test host --no-run

source scripts/cross.d/wine.sh
start_wine
BASILAR_CLAP=$(winepath --windows "$unpacked/Basilar.clap")
BASILAR_VST3=$(winepath --windows "$unpacked/Basilar.vst3")
export BASILAR_CLAP BASILAR_VST3

step wine "$unpacked/basilar.exe" demo --output "$(winepath --windows "$unpacked/demo.png")"
step wine "$unpacked/basilar-standalone.exe" --version
step "${tests[@]}" --lib --test cli --test host
step env BASILAR_TEST_DOCUMENTS="$WINE_DOCUMENTS" \
    "${tests[@]}" --lib -- --ignored files_go_to_the_documents_folder
for percent in 125 150 200 100; do
    set_wine_scale $percent
    step "${tests[@]}" --test host -- --nocapture the_first_opening
done
# An OpenGL as old as that of a Windows without a graphics driver, and then none at all.
step env MESA_GL_VERSION_OVERRIDE=1.1 "${tests[@]}" --test host -- --ignored without_opengl
stop_wine
start_wine -extension GLX
# The release workflow's own choice, so that a test which needs OpenGL cannot slip into it.
read -ra filters < <(sed -n "s/^ *WITHOUT_OPENGL: '\(.*\)'$/\1/p" .github/workflows/build.yml)
step "${tests[@]}" --test host -- --include-ignored "${filters[@]}"
stop_wine

lint_for $windows
echo "The archive is $target/dist/$archive"
