namespace KeOS.Cosmos.Tasks;

/// <summary>A call that a table serves.</summary>
internal sealed record SyscallEntry(int Number, string Name, SyscallHandler Handler, Arg[] Arguments);
