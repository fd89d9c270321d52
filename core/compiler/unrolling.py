"""LLVM's optimiser with a higher limit on unrolling, from standard input to standard output.

The limit is one for the whole process, and cannot be read back. So this runs as a program of its
own, and the user's other code is compiled as it would be without plywise.
"""

import sys

from llvmlite import binding

_LIMIT = 1200  # An unrolled loop may have so many instructions. LLVM's own limit is 300.

if __name__ == "__main__":
    processor, features = sys.argv[1:]
    binding.initialize_native_target()
    binding.set_option("plywise", f"-unroll-threshold={_LIMIT}")
    target = binding.Target.from_triple(binding.get_process_triple())
    machine = target.create_target_machine(processor, features, opt=3)
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    module = binding.parse_bitcode(sys.stdin.buffer.read())
    for _ in range(2):  # A loop is small enough to unroll only once it has been optimised.
        builder = binding.create_pass_builder(machine, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(module, builder)
    sys.stdout.buffer.write(module.as_bitcode())
