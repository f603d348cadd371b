// An ordinary C# program, published with NativeAOT. It prints the same here as on Linux.
string directory = Path.Combine(args.Length > 0 ? args[0] : Path.GetTempPath(), "tour-output");

Console.WriteLine($"threads: {CountOnThreads()}");
Console.WriteLine($"tasks: {await SumOnTasks()}");
Console.WriteLine($"collection: {CollectWhileAThreadSpins()}");
Console.WriteLine($"exceptions: {Catch(() => default(string)!.Length)}, {Catch(() => 1 / Math.Min(args.Length, 0))}");
Console.WriteLine($"files: {await WriteAndReadFiles(directory)}");

static int CountOnThreads()
{
    int counter = 0;
    Lock gate = new();
    Thread[] threads = [.. Enumerable.Range(0, 4).Select(_ => new Thread(() =>
    {
        for (int step = 0; step < 10_000; step++)
        {
            lock (gate)
                counter++;
        }
    }))];
    Array.ForEach(threads, thread => thread.Start());
    Array.ForEach(threads, thread => thread.Join());
    return counter;
}

static async Task<int> SumOnTasks()
{
    int[] squares = await Task.WhenAll(Enumerable.Range(1, 20).Select(number => Task.Run(async () =>
    {
        await Task.Delay(number);
        return number * number;
    })));
    return squares.Sum();
}

// The collector has to stop the spinning thread with a signal.
static string CollectWhileAThreadSpins()
{
    using CancellationTokenSource done = new();
    Thread spinner = new(() =>
    {
        while (!done.IsCancellationRequested)
            continue;
    });
    spinner.Start();

    WeakReference garbage = MakeGarbage();
    Queue<byte[]> recent = new();
    for (int step = 0; step < 2000; step++)
    {
        recent.Enqueue(new byte[32 * 1024]);
        if (recent.Count > 10)
            recent.Dequeue();
    }

    GC.Collect();
    done.Cancel();
    spinner.Join();
    return garbage.IsAlive ? "garbage kept" : "garbage freed";
}

[System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
static WeakReference MakeGarbage() => new(new byte[100]);

static string Catch(Func<int> risky)
{
    try
    {
        return $"{risky()}";
    }
    catch (SystemException failure)
    {
        return failure.GetType().Name;
    }
}

static async Task<string> WriteAndReadFiles(string directory)
{
    Directory.CreateDirectory(directory);
    string draft = Path.Combine(directory, "draft.txt");
    string final = Path.Combine(directory, "final.txt");
    await File.WriteAllLinesAsync(draft, Enumerable.Range(1, 1000).Select(number => $"line {number}"));
    File.Copy(draft, final, overwrite: true);
    File.Delete(draft);
    return $"{string.Join(", ", Directory.EnumerateFiles(directory).Select(Path.GetFileName))}: {File.ReadLines(final).Last()}";
}
