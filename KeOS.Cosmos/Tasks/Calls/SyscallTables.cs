namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The table of each interface, and a further one for each named set of calls. A table has the calls of the base at the
/// bottom, those for all programs over them, and those of its set on top. It is built when the first program needs it,
/// which keeps that work out of the boot.
/// </summary>
internal static class SyscallTables
{
    private static readonly RwLock<Registry> s_registry = new(new Registry());

    // Read without the lock, since every signal that a program takes comes by here.
    private static readonly SyscallTable?[] s_plain = new SyscallTable?[(int)Abi.Linux + 1];

    public static SyscallTable Keos => Of(Abi.Keos);

    public static SyscallTable Linux => Of(Abi.Linux);

    /// <summary>The names that <c>run --calls</c> accepts.</summary>
    public static string[] Sets
    {
        get
        {
            using RwLockReadGuard<Registry> registry = s_registry.Read();
            return [.. registry.Value.Calls.Select(call => call.Description.Set).OfType<string>().Distinct()];
        }
    }

    public static void Add(ICallSource source) => Change(registry => registry.Sources.Add(source));

    public static void Add(CallDefinition call) => Change(registry => registry.Calls.Add(call));

    public static SyscallTable Of(ProgramInfo program) => Of(program.Abi, program.Calls);

    public static SyscallTable Of(Abi abi, string? set = null)
    {
        if (set is null && Volatile.Read(ref s_plain[(int)abi]) is { } plain)
            return plain;

        List<string> problems = [];
        SyscallTable? table;
        using (RwLockWriteGuard<Registry> registry = s_registry.Write())
        {
            if (!registry.Value.Built.TryGetValue((abi, set), out table))
                registry.Value.Built[(abi, set)] = table = registry.Value.Build(abi, set, problems);
            if (set is null)
                Volatile.Write(ref s_plain[(int)abi], table);
        }

        problems.ForEach(Log.Warn);
        return table;
    }

    private static void Change(Action<Registry> change)
    {
        using RwLockWriteGuard<Registry> registry = s_registry.Write();
        change(registry.Value);
        registry.Value.Built.Clear();
        Array.Clear(s_plain);
    }

    private sealed class Registry
    {
        public List<ICallSource> Sources { get; } = [];

        public List<CallDefinition> Calls { get; } = [];

        public Dictionary<(Abi, string?), SyscallTable> Built { get; } = [];

        public SyscallTable Build(Abi abi, string? set, List<string> problems)
        {
            var table = new SyscallTable(abi);
            foreach (ICallSource source in Sources.FindAll(source => source.Abi == abi))
                source.AddCalls(table);

            AddAll(table, set: null, set is null ? problems : null);
            if (set is not null)
                AddAll(table, set, problems);
            return table;
        }

        private void AddAll(SyscallTable table, string? set, List<string>? problems)
        {
            foreach (CallDefinition call in Calls)
            {
                if (call.Description.Abi == table.Abi && call.Description.Set == set && table.Add(call) is { } problem)
                    problems?.Add($"{Machine.Runtime.Describe(call.Origin)} serves no call: {problem}");
            }
        }
    }
}
