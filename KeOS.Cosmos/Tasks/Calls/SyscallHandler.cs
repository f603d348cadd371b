namespace KeOS.Cosmos.Tasks;

/// <summary>Serves one system call: decodes it, calls the subsystem, and encodes what comes back.</summary>
public delegate SyscallResult SyscallHandler(Syscall call);
