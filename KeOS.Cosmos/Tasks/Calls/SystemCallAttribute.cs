namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Makes a method serve a system call: a new one, or one that exists, which it is then laid over. The method takes a
/// <see cref="Syscall"/>. It may take a <see cref="SyscallHandler"/> too, which is the call that lies under it.
/// </summary>
/// <param name="abi">The interface that the call belongs to.</param>
/// <param name="name">Its name, which <c>strace</c> shows.</param>
/// <param name="arguments">How <c>strace</c> shows its arguments. None keeps those of the call under it.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class SystemCallAttribute(Abi abi, string name, params Arg[] arguments) : KernelExtensionAttribute
{
    /// <summary>The interface that the call belongs to.</summary>
    public Abi Abi => abi;

    /// <summary>Its name, which <c>strace</c> shows.</summary>
    public string Name => name;

    /// <summary>How <c>strace</c> shows its arguments.</summary>
    public IReadOnlyList<Arg> Arguments => arguments;

    /// <summary>From 0 to 4095. It is needed only if the interface does not know the name.</summary>
    public int Number { get; set; } = -1;

    /// <summary>
    /// Null gives the call to all programs. A name gives it only to those started by <c>run --calls NAME</c>, and to
    /// their children.
    /// </summary>
    public string? Set { get; set; }

    /// <summary>
    /// Set this if the call leaves no new object in the kernel. When memory has run out, any other call fails with
    /// <see cref="KernelError.NoMemory"/> before its method runs. A call that is laid over such a call counts as one.
    /// </summary>
    public bool KeepsNothing { get; set; }

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(SyscallHandler handler) =>
        SyscallTables.Add(new CallDefinition(this, _ => handler, handler));

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<Syscall, SyscallHandler, SyscallResult> handler) =>
        SyscallTables.Add(new CallDefinition(this, under => call => handler(call, under), handler));
}
