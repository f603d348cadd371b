namespace KeOS.Cosmos.Tests.Boot.Processes;

/// <summary>Programs that were built for Linux run unchanged from a disk.</summary>
public sealed class LinuxProgramTests(ProgramDisk disk) : IClassFixture<ProgramDisk>
{
    private const string InRoot = "run --root /data";
    private const string Linker = "/data/lib64/ld-linux-x86-64.so.2 --library-path /data/lib/x86_64-linux-gnu";

    [Theory]
    [InlineData("/data/threads-musl")]
    [InlineData("/data/threads-glibc")]
    [InlineData("/data/threads-static-pie")]
    [InlineData($"{InRoot} /threads-dynamic")]
    public void ThreadsWorkWithEachWayOfLinking(string command) =>
        Assert.Equal("total 8004000\n", disk.Machine.Check(command));

    [Theory]
    [InlineData("delete")]
    [InlineData("wal")]
    public void SqliteKeepsItsTransactions(string journal)
    {
        string sqlite = $"{InRoot} /usr/bin/sqlite3 /{journal}.db";
        Assert.Equal($"{journal}\n", disk.Machine.Check(
            $"{sqlite} 'pragma journal_mode={journal}; create table t(n); " +
            "insert into t select value from generate_series(1, 5000); begin; delete from t; rollback'"));
        Assert.Equal("12502500\nok\n", disk.Machine.Check($"{sqlite} 'select sum(n) from t; pragma integrity_check'"));
    }

    [Fact]
    public void LuaRunsThroughTheDynamicLinkerAndAsAScriptsInterpreter()
    {
        Assert.Equal("1024.0\n", disk.Machine.Check($"{Linker} /data/usr/bin/lua5.4 -e 'print(2^10)'"));

        disk.Machine.Check("echo '#!/usr/bin/lua5.4 -W' > /data/shout");
        disk.Machine.Check("echo 'print(arg[0], arg[1]:upper())' >> /data/shout");
        Assert.Equal("/shout\tHELLO\n", disk.Machine.Check($"{InRoot} /shout hello"));
    }

    [Fact]
    public void TccCompilesAndRunsAProgramInsideTheMachine()
    {
        Assert.Equal("25 primes below 100\n", disk.Machine.Check($"{InRoot} /usr/bin/tcc -run /primes.c"));
        disk.Machine.Check($"{InRoot} /usr/bin/tcc -o /primes /primes.c");
        Assert.Equal("168 primes below 1000\n", disk.Machine.Check($"{InRoot} /primes 1000"));
    }

    [Fact]
    public void ACSharpProgramPrintsWhatItDoesOnLinux()
    {
        using var scratch = new Scratch();
        string onLinux = new HostCommand(Path.Combine(ProgramDisk.Tree, "tour"), scratch.Root).Run();
        Assert.Contains("exceptions: NullReferenceException, DivideByZeroException\n", onLinux);
        Assert.Equal(onLinux, disk.Machine.Check($"{Linker} /data/tour /data"));
        Assert.Equal(onLinux, disk.Machine.Check($"{InRoot} /tour"));
    }

    [Fact]
    public void AMissingDynamicLinkerIsNamed() => Assert.Equal(
        (126, "keos: /data/threads-dynamic: its interpreter /lib64/ld-linux-x86-64.so.2: no such file or directory\n"),
        Run("/data/threads-dynamic"));

    [Fact]
    public void StraceShowsBothInterfacesAndFollowsChildren()
    {
        Assert.Equal(
            "write(1, \"Hello from ring 3, you!\\n\", 24) = 24\nexit_group(0) = ?\n+++ exited with 0 +++\n",
            disk.Machine.Check("strace hello you > /tmp/greeting"));

        disk.Machine.Check("strace -o /tmp/trace sh -c '/bin/cat /missing /tmp/greeting; :'");
        string trace = disk.Machine.Check("cat /tmp/trace");
        Assert.Matches("""\[\d+\] execve\("/bin/cat", \["/bin/cat", "/missing", "/tmp/greeting"\], 0x""", trace);
        Assert.Contains("openat(AT_FDCWD, \"/missing\", 0", trace);
        Assert.Contains(" = -2 (no such file or directory)\n", trace);
        Assert.Equal((1, "strace: opne: no such system call\n"), Run("strace -e opne hello"));
    }

    private (int, string) Run(string command)
    {
        (int status, string output) = disk.Machine.Run(command);
        return (status, output);
    }
}
