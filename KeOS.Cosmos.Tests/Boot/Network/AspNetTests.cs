using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Network;

/// <summary>Runs userprogs/dotnet/Web on a copy of the host's own .NET runtime.</summary>
public sealed class AspNetTests
{
    [Fact(Explicit = true)]
    public async Task KestrelServesAndStopsAtControlC()
    {
        using var scratch = new Scratch();
        CopyRuntime(scratch["root"]);
        Builder.Dotnet(Workspace.PathOf("userprogs", "dotnet", "Web"), "publish", "--output", scratch["root"]);
        scratch.Write("root/wwwroot/page.txt", "served from the disk\n");
        var web = Forward.FromAnyPort(80);
        using VirtualMachine machine = Stock.Boot(Stock.Shape with
        {
            Drives = [new Drive(scratch.Disk("root", sizeMiB: 256))],
            Network = new() { Forwards = [web] },
        });
        machine.Check("/bin/ln -s /data/lib /data/lib64 / && cd /data");
        machine.Enter("./dotnet web.dll --urls http://0.0.0.0:80");
        machine.Serial.Expect(new Regex($"Application started|{VirtualMachine.Prompt}"), out Match next);
        Assert.True(next.Value != VirtualMachine.Prompt, machine.Serial.Transcript);

        CancellationToken cancel = TestContext.Current.CancellationToken;
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        client.BaseAddress = new Uri($"http://127.0.0.1:{web.HostPort}/");
        Assert.Equal("""{"sum":42}""", await client.GetStringAsync("sum/40/2", cancel));
        Assert.Equal("served from the disk\n", await client.GetStringAsync("page.txt", cancel));
        byte[] sent = RandomNumberGenerator.GetBytes(1 << 20);
        using HttpResponseMessage echo = await client.PostAsync("echo", new ByteArrayContent(sent), cancel);
        Assert.Equal(sent, await echo.Content.ReadAsByteArrayAsync(cancel));

        machine.Serial.Send("\x03");
        Assert.Contains("Application is shutting down", machine.Serial.Expect(VirtualMachine.Prompt));
        Assert.Equal("0\n", machine.Check("echo $?"));
    }

    private static void CopyRuntime(string root)
    {
        string runtime = RuntimeEnvironment.GetRuntimeDirectory();
        string installation = Path.GetFullPath("../../..", runtime);
        Directory.CreateDirectory(root);
        new HostCommand("cp", "-RL", "dotnet", "host", "shared", root) { Directory = installation }.Run();
        string[] libraries = [.. DebianPrograms.LibrariesOf(Path.Combine(runtime, "libcoreclr.so"))];
        new HostCommand("cp", ["--parents", "-L", .. libraries, root]).Run();
    }
}
