namespace KeOS.Cosmos.Tasks;

/// <summary>A system call that a module has brought.</summary>
/// <param name="Description">Which call it is, and for whom.</param>
/// <param name="LayOver">Makes its handler from the one under it.</param>
/// <param name="Origin">The module's own method, to blame for a mistake.</param>
internal sealed record CallDefinition(
    SystemCallAttribute Description, Func<SyscallHandler, SyscallHandler> LayOver, Delegate Origin);
