namespace KeOS.Cosmos.Memory;

/// <summary>The pagers by name, as <c>pager=NAME</c> at boot and <c>run --pager NAME</c> choose them.</summary>
public static class Pagers
{
    private static readonly RawMutex s_lock = new();

    // Replaced whole, so that starting a program reads it without a lock.
    private static Dictionary<string, Func<MmStruct, IPager>> s_known = new()
    {
        ["lazy"] = mm => new LazyPager(mm),
        ["eager"] = mm => new EagerPager(mm),
    };

    /// <summary>The pager of programs that name none.</summary>
    public static string Default { get; private set; } = "lazy";

    /// <summary>Every registered name.</summary>
    public static IReadOnlyCollection<string> Names => s_known.Keys;

    /// <summary>
    /// Adds a pager, which is made anew for each address space. Fails with FileExist if the name is taken.
    /// </summary>
    public static Result Register(string name, Func<MmStruct, IPager> create)
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (s_known.ContainsKey(name))
            return KernelError.FileExist;
        s_known = new(s_known) { [name] = create };
        return Result.Ok;
    }

    /// <summary>Chooses the pager of later programs. Fails with NoSuchEntry for an unknown name.</summary>
    public static Result SetDefault(string name)
    {
        if (Find(name) is null)
            return KernelError.NoSuchEntry;
        Default = name;
        return Result.Ok;
    }

    internal static Func<MmStruct, IPager>? Find(string name) =>
        s_known.TryGetValue(name, out Func<MmStruct, IPager>? create) ? create : null;
}
