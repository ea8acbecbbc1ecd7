"""Estimates how many times as fast the kernel `neon` is as `portable`, without an ARM processor.

It builds `squarings.rs` for 64-bit ARM, lists the instructions that it executes under qemu, and has
llvm-mca say how many cycles they would take on some cores. A short and a long run of squarings have
the same setting-up, so their difference is the cost of the squarings alone.

It needs Rust's target aarch64-unknown-linux-gnu, aarch64-linux-gnu-gcc, qemu-user and LLVM. Give the
suffix of LLVM's programs if they have one:
`python3 benches/arm_model.py -22` uses `llvm-mca-22`.
"""

import json
import os
import re
import subprocess
import sys

LLVM_SUFFIX = "".join(sys.argv[1:])
CORES = ["neoverse-v2", "neoverse-n1", "apple-m1"]
LENGTHS = [576, 1024, 2048]
SHORT_RUN, LONG_RUN, NUMBERS_IN_BATCH = 2, 10, 8


def build() -> str:
    """Returns the path of the program."""
    command = ["cargo", "build", "--release", "--features", "bench", "--bench", "squarings"]
    command += ["--target", "aarch64-unknown-linux-gnu", "--message-format", "json"]
    cross = {"CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER": "aarch64-linux-gnu-gcc"}
    # A static program runs at the addresses that its listing shows.
    cross["RUSTFLAGS"] = "-C target-feature=+crt-static -C relocation-model=static"
    lines = subprocess.check_output(command, env=os.environ | cross, text=True).splitlines()
    paths = (json.loads(line).get("executable") for line in lines if "squarings" in line)
    return str(next(filter(None, paths)))


def for_llvm_mca(instruction: str) -> str:
    """Rewrites an instruction as straight-line code. All branches go to one label, and calls become branches."""
    instruction = re.sub(r"0x[0-9a-f]+ <.*", "start", instruction.split("//")[0].strip())
    instruction = re.sub(r"^bl(r?)\s", r"b\1 ", instruction)
    # A load or store may also update its address register, as in `ldr x0, [x1], #8`. llvm-mca makes
    # that update wait for the loaded data, which real processors do not. So the update becomes an
    # instruction of its own.
    after = r"((?:ld|st)\w+\s.*\[(\w+)\]), #(-?)(\w+)"
    before = r"((?:ld|st)\w+\s.*\[(\w+), #(-?)(\w+)\])!"
    if update := re.fullmatch(after, instruction) or re.fullmatch(before, instruction):
        access, register, minus, size = update.groups()
        return f"{access}\n{'sub' if minus else 'add'} {register}, {register}, #{size}"
    return instruction


def disassemble(program: str) -> tuple[dict[int, str], int]:
    """Returns the instruction at each address, and the address of `marker`."""
    command = [f"llvm-objdump{LLVM_SUFFIX}", "-d", "--no-show-raw-insn", program]
    listing = subprocess.check_output(command, text=True)
    [marker] = re.findall(r"^([0-9a-f]+) <\S*9squarings6marker", listing, re.MULTILINE)
    lines = re.findall(r"^ +([0-9a-f]+):\s+(.*)", listing, re.MULTILINE)
    return {int(address, 16): text for address, text in lines}, int(marker, 16)


def trace(program: str, marker: int, kernel: str, bits: int) -> list[list[int]]:
    """The addresses of the instructions of the short run, and those of the long run."""
    # The first run is discarded, since it also builds the tables that later runs reuse.
    counts = [SHORT_RUN, SHORT_RUN, LONG_RUN]
    command = ["qemu-aarch64", "-cpu", "neoverse-n1", "-singlestep", "-d", "exec,nochain"]
    command += ["-D", "/dev/stdout", program, *map(str, [bits, *counts])]
    log = subprocess.check_output(
        command, env=os.environ | {"CERTIPRIME_KERNEL": kernel}, text=True
    )
    addresses = [int(line.split("/")[1], 16) for line in log.splitlines()]
    marks = [index for index, address in enumerate(addresses) if address == marker]
    return [addresses[marks[2] : marks[3]], addresses[marks[4] : marks[5]]]


def costs(instructions: list[str]) -> list[int]:
    """The number of instructions, and then their cycles on each core."""
    source = "\n".join(["start:", *map(for_llvm_mca, instructions), ""])
    command = [f"llvm-mca{LLVM_SUFFIX}", "-mtriple=aarch64", "-iterations=1", "-all-views=false"]
    command += ["-summary-view", "-skip-unsupported-instructions=lack-sched"]
    found = [len(instructions)]
    for core in CORES:
        report = subprocess.check_output([*command, f"-mcpu={core}"], input=source, text=True)
        found += map(int, re.findall(r"Total Cycles:\s+(\d+)", report))
    return found


def main() -> None:
    program = build()
    code, marker = disassemble(program)

    def one_squaring(kernel: str, bits: int) -> list[float]:
        runs = trace(program, marker, kernel, bits)
        short, long = (costs([code[address] for address in run]) for run in runs)
        return [(b - a) / (LONG_RUN - SHORT_RUN) / NUMBERS_IN_BATCH for a, b in zip(short, long)]

    print("| bits | `portable` | `neon` | speed by instructions |", " | ".join(CORES), "|")
    for bits in LENGTHS:
        portable, neon = one_squaring("portable", bits), one_squaring("neon", bits)
        speeds = " | ".join(f"{old / new:.2f}×" for old, new in zip(portable, neon))
        print(f"| {bits} | {portable[0]:.0f} | {neon[0]:.0f} | {speeds} |", flush=True)


if __name__ == "__main__":
    main()
