using System.Diagnostics;
using System.IO.Pipes;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class ProcessTopic
{
    public static void Run()
    {
        Streams();
        Events().Wait();
        Killing();
        Pipes().Wait();

        using (Process inheriting = Process.Start("echo", ["two  spaces", "é"]))
            inheriting.WaitForExit();
        ShowFailure(() => Process.Start("no-such-program"));
        ShowFailure(() => Process.Start(new ProcessStartInfo("sh") { WorkingDirectory = "/no/such" }));
    }

    private static ProcessStartInfo Shell(string script) => new("sh", ["-c", script])
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    };

    private static void Streams()
    {
        ProcessStartInfo info = Shell("echo $GREETING; pwd; wc -c; echo oops >&2; exit 7");
        (info.Environment["GREETING"], info.WorkingDirectory) = ("hello there", "/proc");
        using Process child = Process.Start(info)!;
        child.StandardInput.Write(new string('x', 300_000));
        child.StandardInput.Close();
        Show(child.StandardOutput.ReadToEnd().Split('\n'));
        Show(child.StandardError.ReadToEndAsync().Result.Trim());
        child.WaitForExit();
        Show(child.ExitCode);
    }

    private static async Task Events()
    {
        using var child = new Process { StartInfo = Shell("cat; seq 30000"), EnableRaisingEvents = true };
        var exited = new TaskCompletionSource();
        long sum = 0;
        child.Exited += (_, _) => exited.SetResult();
        child.OutputDataReceived += (_, line) => sum += line.Data is null ? 0 : long.Parse(line.Data, provider: null);
        child.Start();
        child.BeginOutputReadLine();
        await child.StandardInput.WriteAsync(string.Concat(Enumerable.Repeat("1000000\n", 20_000)));
        child.StandardInput.Close();
        await child.WaitForExitAsync();
        await exited.Task;
        Show((sum, child.ExitCode));
    }

    private static void Killing()
    {
        using Process child = Process.Start(Shell("sleep 1000 & echo started; wait"))!;
        Show(child.StandardOutput.ReadLine());
        Show((child.WaitForExit(20), child.HasExited, child.ProcessName));
        child.PriorityClass = ProcessPriorityClass.Idle;
        Show(Process.GetProcessById(child.Id).PriorityClass);
        child.Kill(entireProcessTree: true);

        // This ends only when the grandchild has gone too.
        Show(child.StandardOutput.ReadToEnd());
        child.WaitForExit();
        Show(child.ExitCode);
    }

    private static async Task Pipes()
    {
        using var server = new AnonymousPipeServerStream(PipeDirection.In, HandleInheritability.Inheritable);
        using var patience = new CancellationTokenSource(20);
        Task<int> waiting = server.ReadAsync(new byte[1], patience.Token).AsTask();
        await Task.WhenAny(waiting);
        Show(waiting.Status);

        string script = $"echo inherited >/proc/self/fd/{server.GetClientHandleAsString()}";
        using Process child = Process.Start("sh", ["-c", script]);
        server.DisposeLocalCopyOfClientHandle();
        Show((await new StreamReader(server).ReadToEndAsync()).Trim());

        using var unread = new AnonymousPipeServerStream(PipeDirection.Out);
        unread.DisposeLocalCopyOfClientHandle();
        ShowFailure(() =>
        {
            unread.WriteByte(1);
            return null;
        });
    }
}
