namespace KeOS.Cosmos.Tasks;

/// <summary>The scheduling policies that the kernel knows. The boot option <c>scheduler=NAME</c> chooses one.</summary>
public static class Schedulers
{
    private const string Stock = FairScheduler.Name;

    private static readonly Mutex<Dictionary<string, Func<IScheduler>>> s_factories = new(new()
    {
        [FairScheduler.Name] = () => new FairScheduler(),
        [RoundRobinScheduler.Name] = () => new RoundRobinScheduler(),
    });

    /// <summary>The name of the policy in use.</summary>
    public static string Current { get; private set; } = Stock;

    /// <summary>The names of the known policies.</summary>
    public static IReadOnlyList<string> Names
    {
        get
        {
            using var factories = s_factories.Lock();
            return [.. factories.Value.Keys];
        }
    }

    /// <summary>The supervisor of the policy that was chosen last. It outlasts that policy's dismissal.</summary>
    internal static Supervisor? Supervisor { get; private set; }

    /// <summary>
    /// Adds a policy, or fails with FileExist if the name is taken. The factory makes one instance for each CPU.
    /// </summary>
    public static Result Register(string name, Func<IScheduler> create)
    {
        using var factories = s_factories.Lock();
        return factories.Value.TryAdd(name, create) ? Result.Ok : KernelError.FileExist;
    }

    /// <summary>
    /// Moves every CPU's ready threads to the named policy, or fails with NoSuchEntry. If the policy later makes a
    /// mistake, a warning names it and the stock policy takes over.
    /// </summary>
    public static Result Use(string name)
    {
        Func<IScheduler>? create;
        using (var factories = s_factories.Lock())
            create = factories.Value.GetValueOrDefault(name);
        return create is null ? KernelError.NoSuchEntry : Use(name, create);
    }

    /// <summary>
    /// The same for a policy that need not be registered. Fails with InvalidArgument if the factory does.
    /// </summary>
    internal static Result Use(string name, Func<IScheduler> create)
    {
        var supervisor = new Supervisor(failed => Dismiss(name, failed));
        IScheduler[] policies;
        try
        {
            policies = Array.ConvertAll(Scheduler.Queues, _ => Supervise(create(), supervisor));
        }
        catch (Exception mistake)
        {
            Log.Warn($"scheduler {name}: not used, because {Machine.Runtime.Describe(create)} failed with {mistake}");
            return KernelError.InvalidArgument;
        }

        using var factories = s_factories.Lock();
        Scheduler.ChangePolicy(policies);
        (Current, Supervisor) = (name, supervisor);
        return Result.Ok;
    }

    private static IScheduler Supervise(IScheduler policy, Supervisor supervisor) =>
        policy is FairScheduler or RoundRobinScheduler ? policy : new SupervisedScheduler(policy, supervisor);

    private static void Dismiss(string name, Supervisor failed)
    {
        using var factories = s_factories.Lock();
        bool isInUse = failed == Supervisor;
        Log.Warn($"scheduler {name}: {(isInUse ? Stock : Current)} takes over, because {failed.Mistake}");
        if (!isInUse)
            return;
        Func<IScheduler> create = factories.Value[Stock];
        Scheduler.ChangePolicy(Array.ConvertAll(Scheduler.Queues, _ => create()));
        Current = Stock;
    }
}
