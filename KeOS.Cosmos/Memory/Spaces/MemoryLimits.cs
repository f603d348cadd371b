namespace KeOS.Cosmos.Memory;

/// <summary>The resource limits that an address space enforces, in bytes.</summary>
internal readonly record struct MemoryLimits(ulong Stack, ulong AddressSpace, ulong Data)
{
    public static MemoryLimits Default => new(Stack: 8 << 20, AddressSpace: ulong.MaxValue, Data: ulong.MaxValue);
}
