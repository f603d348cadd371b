using KeOS.Cosmos.Tests.Boot.Tooling;

[assembly: AssemblyFixture(typeof(PackagesFixture))]

namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed class PackageTests(PackagesFixture packages)
{
    private const string Unplugged = """
        using System.Security.Cryptography;

        internal static class Unplugged
        {
            [System.Runtime.CompilerServices.ModuleInitializer]
            public static void Sign() => RSA.Create().ExportRSAPublicKey();
        }
        """;

    private PackagedHome Home => packages.Home;

    [Fact]
    public void TheInstalledToolBootsTheStockKernelWithNoOption()
    {
        using (var session = new TypedSession(Home[""], "tools/keos run"))
        {
            session.Screen.Expect(VirtualMachine.Prompt);
            session.Type("sh -c 'echo stock > /data/note'");
            session.End("poweroff");
        }

        Assert.Contains("note", Home.Run("", Home.Tool, "disk", "ls"));
    }

    [Fact]
    public void ANewKernelBuildsRunsAndIsDebugged()
    {
        string project = Home.New("keos", "Tiny", "my kernel");
        Home.Run(project, "dotnet", "build");
        using (var machine = VirtualMachine.Boot(new MachineShape { Iso = $"{project}/bin/Release/keos.iso" }))
        {
            Assert.Contains("Tiny has booted", machine.BootLog);
            Assert.EndsWith("1 passed, 0 failed\n", machine.Check("test MyKernel"));
        }

        Assert.EndsWith("Hello, Ada!\n", Home.Run(project, Home.Tool, "run", "--exec", "greet Ada"));
        string listing = Home.Run(project, Home.Tool, "debug", "--", "-batch", "-ex", "up");
        Keos.AssertInOrder(listing, @"Tiny\.MyKernel\.BeforeRun", @"^\d+\s+BeforeRun\(\);");

        File.WriteAllText($"{project}/Unplugged.cs", Unplugged);
        CommandResult refused = Home.Try(project, "dotnet", "build", "-c", "Debug", "--no-restore");
        Assert.NotEqual(0, refused.Status);
        string error = Assert.Single(refused.Output.Split('\n').Where(line => line.Contains(": error")).Distinct());
        Assert.Matches(@"Unplugged\.cs\(6,\d+\): error KEOS110: .*System\.Security\.Cryptography\.RSA", error);
        Assert.Contains("There is no plug for CryptoNative_", error);
    }

    [Fact]
    public void TheReleasedSampleKernelStillBuildsAndRuns()
    {
        string project = Home.New("keos", "Greenhouse", "released");
        File.Delete($"{project}/MyKernel.cs");
        Workspace.CopySources(Workspace.PathOf("KeOS.Cosmos.Tests", "Released", "Greenhouse"), project);

        // The released template left the stock tests in.
        const string Options = "-p:KernelBootOptions=pager=counting%20scheduler=priority";
        Home.Run(project, "dotnet", "build", Options, "-p:IncludeStockTests=");

        SampleKernelTests.AssertWorks($"{project}/bin/Release/keos.iso");
    }
}
