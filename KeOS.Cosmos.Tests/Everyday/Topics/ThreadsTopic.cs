using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class ThreadsTopic
{
    public static void Run()
    {
        var deep = new Thread(() => Show(Depth(100_000)), maxStackSize: 16 << 20);
        deep.Start();
        deep.Join();
        Show(Task.Run(() => Depth(2_000)).Result);
        ShowFailure(() => Careful());

        var fired = new TaskCompletionSource<bool>();
        using (new Timer(_ => fired.TrySetResult(Thread.CurrentThread.IsThreadPoolThread), null, 1, 1))
            Show(fired.Task.Result);
        Show(Enumerable.Range(1, 1000).AsParallel().Sum());
        Show(Relay().Result);
        Handles();
    }

    private static async Task<int> Relay()
    {
        var channel = Channel.CreateBounded<int>(1);
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(1));
        _ = Task.Run(async () =>
        {
            for (int number = 1; number <= 5 && await timer.WaitForNextTickAsync(); number++)
                await channel.Writer.WriteAsync(number);
            channel.Writer.Complete();
        });

        int sum = 0;
        await foreach (int number in channel.Reader.ReadAllAsync())
            sum += number;
        return sum;
    }

    private static void Handles()
    {
        using var never = new ManualResetEvent(false);
        using var semaphore = new Semaphore(1, 1);
        Show(WaitHandle.WaitAny([never, semaphore]));
        Show(WaitHandle.WaitAny([never, semaphore], 1));

        string name = $"everyday{Environment.ProcessId}";
        using var first = new Mutex(initiallyOwned: true, name, out bool isNew);
        using var second = Mutex.OpenExisting(name);
        bool isFree = true;
        var rival = new Thread(() => isFree = second.WaitOne(1));
        rival.Start();
        rival.Join();
        Show((isNew, isFree));
        first.ReleaseMutex();
        ShowFailure(() => new Semaphore(1, 1, name));

        using var abandoned = new Mutex();
        var owner = new Thread(() => abandoned.WaitOne());
        owner.Start();
        owner.Join();
        ShowFailure(() => abandoned.WaitOne());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Depth(int levels) => levels == 0 ? 0 : Depth(levels - 1) + 1;

    private static int Careful()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return Careful() + 1;
    }
}
