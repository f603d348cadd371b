namespace KeOS.Cosmos.Tasks;

/// <summary>
/// What a futex word is: an address in an address space, or an offset in memory that several may map.
/// </summary>
internal readonly struct FutexKey(object owner, ulong offset)
{
    private const ulong GoldenRatio = 0x9E37_79B9_7F4A_7C15;

    private readonly object _owner = owner;
    private readonly ulong _offset = offset;

    /// <summary>The owner counts too, since forked processes have their futexes at the same addresses.</summary>
    public long Hash { get; } = (long)((offset ^ ((ulong)owner.GetHashCode() << 32)) * GoldenRatio);

    public bool Matches(in FutexKey other) => _offset == other._offset && ReferenceEquals(_owner, other._owner);
}
