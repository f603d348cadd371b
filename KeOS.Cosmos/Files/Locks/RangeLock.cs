namespace KeOS.Cosmos.Files;

/// <summary>An advisory lock on the bytes from First to Last, both included, or a request for one.</summary>
/// <param name="Owner">A descriptor table for a POSIX lock; an open file for an OFD lock or <c>flock</c>.</param>
/// <param name="Taker">The identity of the process that <c>F_GETLK</c> names. Only POSIX locks have one.</param>
internal readonly record struct RangeLock(
    RefCounted Owner, LockKind Kind, long First, long Last, object? Taker = null)
{
    /// <summary>As <see cref="Last"/>, it covers the file however far it grows.</summary>
    public const long EndOfFile = long.MaxValue;

    public static RangeLock WholeFile(RefCounted owner, LockKind kind) => new(owner, kind, 0, EndOfFile);

    public bool Overlaps(in RangeLock other) => First <= other.Last && other.First <= Last;
}
