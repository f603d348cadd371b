namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Linux's <c>stack_t</c>: where handlers run that ask for a stack of their own. A size of zero means none.
/// </summary>
internal readonly record struct AlternateStack(Va Base, ulong Flags, ulong Size)
{
    private const uint InUse = 1;
    private const uint Disabled = 2;
    private const uint AutoDisarm = 1U << 31;
    private const ulong MinimumSize = 2048;

    /// <summary>Whether it is given up while a handler runs on it, so that the handler may switch contexts.</summary>
    public bool DisarmsOnUse => (Flags & AutoDisarm) != 0;

    public bool Contains(Va stackPointer) => stackPointer > Base && stackPointer - Base <= Size;

    public bool IsInUse(Va stackPointer) => !DisarmsOnUse && Contains(stackPointer);

    /// <summary>As <c>sigaltstack</c> reports it.</summary>
    public AlternateStack Describe(Va stackPointer) =>
        this with { Flags = (Flags & AutoDisarm) | (Size == 0 ? Disabled : IsInUse(stackPointer) ? InUse : 0) };

    /// <summary>Checks a program's request to replace this stack, and gives what to keep instead.</summary>
    public Result<AlternateStack> Replace(AlternateStack wanted, Va stackPointer)
    {
        uint mode = (uint)wanted.Flags & ~AutoDisarm;
        if (IsInUse(stackPointer))
            return KernelError.OperationNotPermitted;
        if (mode is not (0 or InUse or Disabled))
            return KernelError.InvalidArgument;
        if (mode == Disabled)
            return default(AlternateStack);
        return wanted.Size < MinimumSize ? KernelError.NoMemory : wanted with { Flags = wanted.Flags & AutoDisarm };
    }
}
