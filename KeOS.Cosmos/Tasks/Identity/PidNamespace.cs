namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A numbering of tasks. Namespaces nest: a task has a number in its own and in each one around it. Each
/// <see cref="Pid"/> and each child namespace holds a count. In the root, the kernel's shell stands for number 1.
/// </summary>
internal sealed class PidNamespace : RefCounted
{
    public const int InitId = 1;

    /// <summary>Linux's largest <c>pid_max</c>. Far fewer tasks fit in memory, so a number is always free.</summary>
    public const int MaxId = 4 * 1024 * 1024;

    private const int MaxLevel = 32;

    private static Atomic<int> s_nestedCount;

    private readonly Dictionary<int, Pid> _pids = [];
    private int _lastId;

    private PidNamespace(PidNamespace? parent)
    {
        Parent = parent;
        Level = parent is null ? 0 : parent.Level + 1;
        _lastId = parent is null ? InitId : 0;
    }

    public static PidNamespace Root { get; } = new(null);

    /// <summary>How many namespaces exist besides the root.</summary>
    public static int NestedCount => s_nestedCount.Load();

    public PidNamespace? Parent { get; }

    public int Level { get; }

    /// <summary>Whether its first process has ended.</summary>
    public bool IsClosed { get; set; }

    /// <summary>The number given out last.</summary>
    public int LastId => _lastId;

    /// <summary>The process that adopts orphans. The caller holds <see cref="Process.Lock"/>.</summary>
    public Process? Init => Find(InitId)?.Process;

    /// <summary>Every identity seen from here. The caller holds <see cref="Process.Lock"/>.</summary>
    public Dictionary<int, Pid>.ValueCollection Pids => _pids.Values;

    public Result<ARef<PidNamespace>> CreateChild()
    {
        if (Level == MaxLevel)
            return KernelError.NoSpace;
        Retain();
        s_nestedCount.FetchAdd(1);
        return ARef.FromRaw(new PidNamespace(this));
    }

    /// <summary>Whether the other is this namespace or lies inside it.</summary>
    public bool Encloses(PidNamespace other)
    {
        while (other.Level > Level)
            other = other.Parent!;
        return other == this;
    }

    /// <summary>The caller holds <see cref="Process.Lock"/>.</summary>
    public Pid? Find(int id) => _pids.TryGetValue(id, out Pid? pid) ? pid : null;

    public Process? FindProcess(int id) => LookUp(id)?.Process;

    public UserThread? FindThread(int id) => LookUp(id)?.Thread;

    public ProcessGroup? FindGroup(int id) => LookUp(id)?.Group;

    /// <summary>The processes seen from here, ended ones that nobody has waited for included, by number.</summary>
    public Process[] Processes()
    {
        List<Process> found = [];
        using (Process.Lock.Lock())
        {
            foreach (Pid pid in Pids)
            {
                if (pid.Process is { } process)
                    found.Add(process);
            }
        }

        found.Sort((left, right) => left.IdIn(this) - right.IdIn(this));
        return [.. found];
    }

    /// <summary>For <see cref="Pid"/>.</summary>
    public int Add(Pid pid)
    {
        do
            _lastId = _lastId == MaxId - 1 ? InitId + 1 : _lastId + 1;
        while (!_pids.TryAdd(_lastId, pid));
        return _lastId;
    }

    /// <summary>For <see cref="Pid"/>.</summary>
    public void Remove(int id)
    {
        _pids.Remove(id);

        // The first process could not be made, so the next attempt gets its number.
        if (Parent is not null && _pids.Count == 0)
            _lastId = 0;
    }

    protected override void Destroy()
    {
        s_nestedCount.FetchSub(1);
        Parent!.Release();
    }

    private Pid? LookUp(int id)
    {
        using RawMutexGuard guard = Process.Lock.Lock();
        return Find(id);
    }
}
