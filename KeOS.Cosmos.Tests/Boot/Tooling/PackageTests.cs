namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed class PackageTests
{
    private const string Unplugged = """
        using System.Net.Sockets;

        internal static class Unplugged
        {
            [System.Runtime.CompilerServices.ModuleInitializer]
            public static void Connect() => new Socket(SocketType.Stream, ProtocolType.Tcp).Dispose();
        }
        """;

    /// <summary>A new user's first minutes, in a home of their own, far from the checkout.</summary>
    [Fact]
    public void ThePackagesAloneBootTheStockKernelAndBuildANewOne()
    {
        CommandResult packed = Keos.Run("pack");
        Assert.True(packed.Status == 0, packed.Output);

        using var home = new Scratch();
        Workspace.CopySources(Workspace.PathOf("artifacts", "packages"), home["feed"]);
        WriteNuGetConfiguration(home);
        CommandResult Try(string directory, string program, params string[] arguments) =>
            new HostCommand(program, arguments)
            {
                Directory = home[directory],
                Environment = { ["DOTNET_CLI_HOME"] = home.Root, ["NUGET_PACKAGES"] = home["cache"] },
                TimeLimit = Keos.Patience,
            }.TryRun();
        string Run(string directory, string program, params string[] arguments)
        {
            CommandResult result = Try(directory, program, arguments);
            Assert.True(result.Status == 0, result.Output);
            return result.Output;
        }

        string keos = home["tools/keos"];
        Run("", "dotnet", "tool", "install", "KeOS.Tool", "--tool-path", home["tools"]);
        Run("", keos, "run", "--no-kvm", "--exec", "sh -c 'echo stock > /data/note'");
        Assert.Contains("note", Run("", keos, "disk", "ls"));

        Run("", "dotnet", "new", "install", Directory.GetFiles(home["feed"], "KeOS.Templates.*").Single());
        Run("", "dotnet", "new", "keos", "-n", "Tiny", "-o", "my kernel");
        Run("my kernel", "dotnet", "build");
        using (var machine = VirtualMachine.Boot(new MachineShape { Iso = home["my kernel/bin/Release/keos.iso"] }))
        {
            Assert.Contains("Tiny has booted", machine.BootLog);
            Assert.EndsWith("1 passed, 0 failed\n", machine.Check("test MyKernel"));
        }

        Assert.EndsWith("Hello, Ada!\n", Run("my kernel", keos, "run", "--no-kvm", "--exec", "greet Ada"));
        string listing = Run("my kernel", keos, "debug", "--", "-batch", "-ex", "up");
        Keos.AssertInOrder(listing, @"Tiny\.MyKernel\.BeforeRun", @"^\d+\s+BeforeRun\(\);");

        home.Write("my kernel/Unplugged.cs", Unplugged);
        CommandResult refused = Try("my kernel", "dotnet", "build", "-c", "Debug", "--no-restore");
        Assert.NotEqual(0, refused.Status);
        Assert.Contains("There is no plug for SystemNative_Socket", refused.Output);
    }

    /// <summary>
    /// Microsoft's packages come from the cache that building the checkout filled, so no network is needed.
    /// </summary>
    private static void WriteNuGetConfiguration(Scratch home)
    {
        string cache =
            new HostCommand("dotnet", "nuget", "locals", "global-packages", "--list").Run().Split(':', 2)[1].Trim();
        home.Write("nuget.config", $"""
            <configuration>
              <packageSources>
                <clear />
                <add key="keos" value="{home["feed"]}" />
                <add key="cache" value="{cache}" />
              </packageSources>
              <packageSourceMapping>
                <clear />
                <packageSource key="keos"><package pattern="KeOS.*" /></packageSource>
                <packageSource key="cache"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """);
    }
}
