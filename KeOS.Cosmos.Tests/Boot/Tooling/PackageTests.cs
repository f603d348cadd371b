namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed class PackageTests(PackagedHome home) : IClassFixture<PackagedHome>
{
    private const string Unplugged = """
        using System.Net.Sockets;

        internal static class Unplugged
        {
            [System.Runtime.CompilerServices.ModuleInitializer]
            public static void Connect() => new Socket(SocketType.Stream, ProtocolType.Tcp).Dispose();
        }
        """;

    [Fact]
    public void TheInstalledToolBootsTheStockKernelWithNoOption()
    {
        using (var session = new TypedSession(home[""], "tools/keos run"))
        {
            session.Screen.Expect(VirtualMachine.Prompt);
            session.Type("sh -c 'echo stock > /data/note'");
            session.End("poweroff");
        }

        Assert.Contains("note", home.Run("", home.Tool, "disk", "ls"));
    }

    [Fact]
    public void ANewKernelBuildsRunsAndIsDebugged()
    {
        string project = home.NewKernel("Tiny", "my kernel");
        home.Run(project, "dotnet", "build");
        using (var machine = VirtualMachine.Boot(new MachineShape { Iso = $"{project}/bin/Release/keos.iso" }))
        {
            Assert.Contains("Tiny has booted", machine.BootLog);
            Assert.EndsWith("1 passed, 0 failed\n", machine.Check("test MyKernel"));
        }

        Assert.EndsWith("Hello, Ada!\n", home.Run(project, home.Tool, "run", "--exec", "greet Ada"));
        string listing = home.Run(project, home.Tool, "debug", "--", "-batch", "-ex", "up");
        Keos.AssertInOrder(listing, @"Tiny\.MyKernel\.BeforeRun", @"^\d+\s+BeforeRun\(\);");

        File.WriteAllText($"{project}/Unplugged.cs", Unplugged);
        CommandResult refused = home.Try(project, "dotnet", "build", "-c", "Debug", "--no-restore");
        Assert.NotEqual(0, refused.Status);
        Assert.Contains("There is no plug for SystemNative_Socket", refused.Output);
    }

    [Fact]
    public void TheReleasedSampleKernelStillBuildsAndRuns()
    {
        string project = home.NewKernel("Greenhouse", "released");
        File.Delete($"{project}/MyKernel.cs");
        Workspace.CopySources(Workspace.PathOf("KeOS.Cosmos.Tests", "Released", "Greenhouse"), project);

        home.Run(project, "dotnet", "build", "-p:KernelBootOptions=pager=counting%20scheduler=priority");

        SampleKernelTests.AssertWorks($"{project}/bin/Release/keos.iso");
    }
}
