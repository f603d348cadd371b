namespace KeOS.Cosmos.Syscalls;

/// <summary>Serves one system call: decodes it, calls the subsystem, and encodes what comes back.</summary>
internal delegate SyscallResult SyscallHandler(Syscall call);
