namespace KeOS.Cosmos.Syscalls;

/// <summary>What goes back in <c>rax</c>: a value, or a negated error number.</summary>
internal readonly record struct SyscallResult(long Value)
{
    private const long LargestError = 4095;

    public static SyscallResult Ok => default;

    public KernelError Error => Value is < 0 and >= -LargestError ? (KernelError)(-Value) : KernelError.None;

    public static implicit operator SyscallResult(long value) => new(value);

    public static implicit operator SyscallResult(int value) => new(value);

    public static implicit operator SyscallResult(Va address) => new((long)address.Value);

    public static implicit operator SyscallResult(KernelError error) => new(-(long)error);

    public static implicit operator SyscallResult(Result result) => result.Error;

    public static implicit operator SyscallResult(Result<int> result) =>
        result.Fails(out int value, out KernelError error) ? error : new SyscallResult(value);

    public static implicit operator SyscallResult(Result<long> result) =>
        result.Fails(out long value, out KernelError error) ? error : new SyscallResult(value);

    public static implicit operator SyscallResult(Result<Va> result) =>
        result.Fails(out Va address, out KernelError error) ? error : new SyscallResult((long)address.Value);
}
