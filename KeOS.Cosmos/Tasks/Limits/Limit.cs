namespace KeOS.Cosmos.Tasks;

/// <summary>Linux's <c>struct rlimit</c>: the limit in force, and the most that it may be raised to.</summary>
internal readonly record struct Limit(ulong Soft, ulong Hard)
{
    public const ulong Infinite = ulong.MaxValue;
}
