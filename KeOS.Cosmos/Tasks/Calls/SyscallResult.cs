namespace KeOS.Cosmos.Tasks;

/// <summary>What goes back in <c>rax</c>: a value, or a negated error number.</summary>
public readonly record struct SyscallResult(long Value)
{
    private const long LargestError = 4095;

    /// <summary>Zero.</summary>
    public static SyscallResult Ok => default;

    /// <summary>The error that it stands for, if any.</summary>
    public KernelError Error => Value is < 0 and >= -LargestError ? (KernelError)(-Value) : KernelError.None;

    /// <summary>Returns a number.</summary>
    public static implicit operator SyscallResult(long value) => new(value);

    /// <summary>Returns a number.</summary>
    public static implicit operator SyscallResult(int value) => new(value);

    /// <summary>Returns an address.</summary>
    public static implicit operator SyscallResult(Va address) => new((long)address.Value);

    /// <summary>Returns a negated error number.</summary>
    public static implicit operator SyscallResult(KernelError error) => new(-(long)error);

    /// <summary>Returns zero, or a negated error number.</summary>
    public static implicit operator SyscallResult(Result result) => result.Error;

    /// <summary>Returns the value, or a negated error number.</summary>
    public static implicit operator SyscallResult(Result<int> result) =>
        result.Fails(out int value, out KernelError error) ? error : new SyscallResult(value);

    /// <summary>Returns the value, or a negated error number.</summary>
    public static implicit operator SyscallResult(Result<long> result) =>
        result.Fails(out long value, out KernelError error) ? error : new SyscallResult(value);

    /// <summary>Returns the value, or a negated error number.</summary>
    public static implicit operator SyscallResult(Result<Va> result) =>
        result.Fails(out Va address, out KernelError error) ? error : new SyscallResult((long)address.Value);
}
