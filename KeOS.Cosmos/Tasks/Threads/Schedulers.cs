namespace KeOS.Cosmos.Tasks;

/// <summary>The scheduling policies that the kernel knows. The boot option <c>scheduler=NAME</c> chooses one.</summary>
public static class Schedulers
{
    private static readonly Mutex<Dictionary<string, Func<IScheduler>>> s_factories =
        new(new() { [RoundRobinScheduler.Name] = () => new RoundRobinScheduler() });

    /// <summary>The name of the policy in use.</summary>
    public static string Current { get; private set; } = RoundRobinScheduler.Name;

    /// <summary>The names of the known policies.</summary>
    public static IReadOnlyList<string> Names
    {
        get
        {
            using var factories = s_factories.Lock();
            return [.. factories.Value.Keys];
        }
    }

    /// <summary>
    /// Adds a policy, or fails with FileExist if the name is taken. The factory makes one instance for each CPU.
    /// </summary>
    public static Result Register(string name, Func<IScheduler> create)
    {
        using var factories = s_factories.Lock();
        return factories.Value.TryAdd(name, create) ? Result.Ok : KernelError.FileExist;
    }

    /// <summary>Moves every CPU's ready threads to the named policy, or fails with NoSuchEntry.</summary>
    public static Result Use(string name)
    {
        using var factories = s_factories.Lock();
        if (!factories.Value.TryGetValue(name, out Func<IScheduler>? create))
            return KernelError.NoSuchEntry;
        Scheduler.ChangePolicy(create);
        Current = name;
        return Result.Ok;
    }
}
