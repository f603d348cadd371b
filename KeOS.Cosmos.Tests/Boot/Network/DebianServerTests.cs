using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Network;

/// <summary>Debian's own binaries talk to each other on the loopback interface.</summary>
public sealed class DebianServerTests
{
    private const string Asyncio = """
        import asyncio
        async def shout(reader, writer):
            writer.write((await reader.readline()).upper())
            writer.close()
        async def main():
            async with await asyncio.start_server(shout, '::1', 7000):
                reader, writer = await asyncio.open_connection('::1', 7000)
                writer.write(b'hello\n')
                print((await reader.read()).decode(), end='')
        asyncio.run(main())
        """;

    private static readonly string[] s_neededByTmux =
        ["/usr/lib/locale/C.utf8/LC_CTYPE", "/lib/terminfo/x/xterm", "/usr/share/terminfo/x/xterm"];

    [Fact]
    public void TheyRunUnchanged()
    {
        using var scratch = new Scratch();
        DebianServers.CopyTo(scratch["root"]);
        DebianPrograms.CopyPythonTo(scratch["root"], "asyncio, encodings.idna");
        foreach (string file in s_neededByTmux.Where(File.Exists))
            scratch.Write($"root{file}", File.ReadAllBytes(file));
        scratch.Write("root/shout.py", Asyncio);
        Directory.CreateDirectory(scratch["root/usr/share"]);
        using VirtualMachine machine = Stock.Boot(scratch.Disk("root", sizeMiB: 256));
        machine.Check("/bin/ln -s /data/lib /data/lib64 / && /bin/ln -s /data/usr/lib /data/usr/share /usr");
        string Shell(string script) => machine.Check($"sh -c 'PATH=/bin:/data/bin; {script}'");

        Assert.Empty(Shell("nginx -c /data/etc/nginx.conf"));
        Assert.Equal(Shell("cat /etc/hosts /etc/hosts"), Shell("curl -m 60 -sSg localhost/hosts \"[::1]/hosts\""));

        Shell($"redis-server --daemonize yes --dir /tmp; {CardTests.AwaitPort(6379)}");
        Assert.Equal("1\n2\nOK\n", Shell("for c in \"incr n\" \"incr n\" save; do redis-cli --raw $c; done"));

        Shell($"iperf3 -s -D; {CardTests.AwaitPort(5201)}");
        Assert.Matches("MBytes .* receiver", Shell("iperf3 -c 127.0.0.1 -n 8M"));

        Shell("tmux new -d \"echo inside; sleep 1000\"");
        Shell(CardTests.Await("tmux capture-pane -p | grep -q inside"));
        Shell("tmux kill-server");

        Assert.Equal("HELLO\n", Shell("/data/usr/bin/python3 -I -S /data/shout.py"));
    }
}
