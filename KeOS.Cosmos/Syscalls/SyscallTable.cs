using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Syscalls;

/// <summary>The calls of one interface, by number. It knows the names of those that nobody serves too.</summary>
internal sealed class SyscallTable
{
    private readonly string?[] _names;
    private readonly Dictionary<string, int> _numbers;
    private readonly SyscallEntry?[] _entries;

    // One flag for each number, and a last one for all numbers past the table.
    private readonly bool[] _wasLogged;

    /// <summary>Each run gives the names of consecutive numbers, apart by spaces.</summary>
    public SyscallTable(Abi abi, ReadOnlySpan<(int First, string Names)> runs)
    {
        Abi = abi;
        int length = runs[^1].First + runs[^1].Names.AsSpan().Count(' ') + 1;
        (_names, _entries, _wasLogged) = (new string?[length], new SyscallEntry?[length], new bool[length + 1]);
        _numbers = new Dictionary<string, int>(length);
        Handlers = new SyscallHandler?[length];
        foreach ((int first, string names) in runs)
        {
            int number = first;
            foreach (string name in names.Split(' '))
                _numbers.Add(_names[number] = name, number++);
        }
    }

    public Abi Abi { get; }

    public SyscallHandler?[] Handlers { get; }

    /// <summary>The calls that are served, by number.</summary>
    public IEnumerable<SyscallEntry> Entries => _entries.OfType<SyscallEntry>();

    public void Add(string name, SyscallHandler handler, params Arg[] arguments)
    {
        if (!_numbers.TryGetValue(name, out int number) || _entries[number] is not null)
            KernelBugException.Throw($"The {Abi} call {name} does not exist, or has been added twice.");
        _entries[number] = new SyscallEntry(number, name, handler, arguments);
        Handlers[number] = handler;
    }

    public bool Knows(string name) => _numbers.ContainsKey(name);

    public SyscallEntry? Find(ulong number) => number < (ulong)_entries.Length ? _entries[number] : null;

    public string NameOf(ulong number) =>
        (number < (ulong)_names.Length ? _names[number] : null) ?? $"syscall_{(long)number}";

    /// <summary>Answers a call that nobody serves, and logs the first of its kind.</summary>
    public SyscallResult Refuse(ulong number, UserThread caller)
    {
        if (!Interlocked.Exchange(ref _wasLogged[Math.Min(number, (ulong)_names.Length)], true))
            Log.Info($"{caller.Name}: the {Abi} call {NameOf(number)} is not implemented");
        return KernelError.NoSuchSyscall;
    }
}
