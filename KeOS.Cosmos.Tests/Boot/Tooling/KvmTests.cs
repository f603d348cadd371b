namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>
/// A script stands in for QEMU, and misbehaves as a broken KVM does. The tool gets no option about it.
/// </summary>
public sealed class KvmTests : IDisposable
{
    private readonly Scratch _host = new();

    [Theory]
    [InlineData("sleep 1000", "the kernel was silent for 8 s")]
    [InlineData("echo 'failed to set MSR 0x345' >&2; echo more >&2; kill -ABRT $$", "failed to set MSR 0x345")]
    public void WhereKvmFailsTheToolSaysSoOnceAndEmulates(string underKvm, string cause)
    {
        InstallQemu(underKvm);

        CommandResult first = Run();
        CommandResult second = Run();

        Assert.Equal(0, first.Status);
        Assert.Matches($@"(?m)^KVM does not work here \(.*{cause}\), so the machine is emulated\.$", first.Output);
        Assert.EndsWith("\nalive\n", first.Output);
        Assert.DoesNotContain("KVM", second.Output);
        Assert.Equal(["kvm trial", "tcg trial", "tcg noinput", "tcg noinput"], Starts());
    }

    [Fact]
    public void WhereKvmWorksItIsTriedOnceAndThenUsed()
    {
        // A stand-in for a machine that answers at once, however busy the host is.
        InstallQemu("""case "$*" in *string=trial*) echo trial: running; sleep 1000;; esac""");

        Assert.EndsWith("alive\n", Run().Output);
        Assert.EndsWith("alive\n", Run().Output);
        Assert.Equal(["kvm trial", "kvm noinput", "kvm noinput"], Starts());
    }

    [Fact]
    public void KvmIsNotBlamedForGoodWhenEmulationFailsToo()
    {
        InstallQemu("exit 1");

        Assert.Equal(1, Run("--cpu-model", "nonesuch").Status);
        Assert.Equal(1, Run("--cpu-model", "nonesuch").Status);
        Assert.Equal(2, Starts().Count(start => start == "kvm trial"));
    }

    public void Dispose() => _host.Dispose();

    private string[] Starts() => File.ReadAllLines(_host["starts"]);

    private void InstallQemu(string underKvm)
    {
        string script = _host.Write($"bin/{Qemu.Program}", $"""
            #!/bin/sh
            echo "$*" | sed -E 's/.*-accel (...).*string= ?([a-z]+).*/\1 \2/' >>"{_host["starts"]}"
            case "$*" in *"-accel kvm"*) {underKvm};; esac
            for word do
                shift
                [ "$word" = kvm ] && word=tcg
                set -- "$@" "$word"
            done
            exec "{Prerequisite.PathOf(Qemu.Program)}" "$@"
            """);
        new HostCommand("chmod", "+x", script).Run();
    }

    private CommandResult Run(params string[] options) =>
        new HostCommand(Workspace.PathOf("keos"), ["run", "--no-disk", "--exec", "echo alive", .. options])
        {
            TimeLimit = Keos.Patience,
            Environment =
            {
                ["PATH"] = $"{_host["bin"]}:{Environment.GetEnvironmentVariable("PATH")}",
                ["XDG_CACHE_HOME"] = _host["cache"],
                [Kvm.DeviceVariable] = _host.Write("kvm", ""),
            },
        }.TryRun();
}
