using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace KeOS.Cosmos.Sdk.Host;

/// <summary>
/// Starts every child process from one thread that lasts as long as this process. Linux sends a child its
/// parent-death signal when the thread that started it ends, and a pool's threads come and go.
/// </summary>
internal static class Launcher
{
    private static readonly BlockingCollection<Action> s_requests = StartThread();

    public static Process Start(ProcessStartInfo start)
    {
        var started = new TaskCompletionSource<Process>();
        s_requests.Add(() =>
        {
            try
            {
                started.SetResult(Process.Start(start)!);
            }
            catch (Win32Exception failure)
            {
                started.SetException(new UserException(failure.Message));
            }
        });
        return started.Task.GetAwaiter().GetResult();
    }

    private static BlockingCollection<Action> StartThread()
    {
        BlockingCollection<Action> requests = [];
        var thread = new Thread(() =>
        {
            foreach (Action request in requests.GetConsumingEnumerable())
                request();
        });
        thread.IsBackground = true;
        thread.Start();
        return requests;
    }
}
