"""Users' modules as one process has them, so that another runs the same code.

A snapshot holds the source of each of the users' files, and the values that their modules have. A
worker imports from those sources, and is then given the values that differ.

cloudpickle's `register_pickle_by_value` does a part of this job. It sends the classes and functions
of files that specs name, and of modules that have been edited since their import. It cannot do the
rest, because it sends objects and not modules:

- An import inside a function still reads the worker's disk, where the file may have been edited or
  be missing. Files that this process has not imported yet have no objects to send.
- A module's top level does not run in the worker. What it registers or loads is then missing, and
  what it computes for each process, such as a temporary folder, is shared by all.
- A function that is sent by value gets a copy of its globals, apart from its module's.
- One global that cannot be pickled, such as a lock, stops every function that uses it.
- No source is sent, and the compiler needs it to rewrite the syntax that Numba lacks.
"""
