namespace KeOS.Cosmos.Tasks;

/// <summary>
/// What a futex word is: an address in an address space, or an offset in memory that several may map.
/// </summary>
internal readonly struct FutexKey(object owner, ulong offset)
{
    private readonly object _owner = owner;

    public ulong Offset => offset;

    public bool Matches(in FutexKey other) => Offset == other.Offset && ReferenceEquals(_owner, other._owner);
}
