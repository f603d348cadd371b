using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed partial class ArchitectureTests
{
    private const int LongestFile = 400;

    [Theory]
    [InlineData("Core", "")]
    [InlineData("Memory", "Core")]
    [InlineData("X64", "Core Memory")]
    [InlineData("Hosted", "Core Memory")]
    [InlineData("Files", "Core Memory")]
    [InlineData("Tasks", "Core Files Memory")]
    [InlineData("Devices", "Core Files Memory Tasks")]
    [InlineData("Linux", "Core Devices Files Memory Tasks")]
    [InlineData("Library", "Core Devices Files Memory Tasks")]
    [InlineData("Runtime", "Core Devices Files Library Memory Tasks X64")]
    [InlineData("Kernel", "Core Devices Files Library Linux Memory Runtime Tasks X64")]
    public void ALayerSeesOnlyThoseBelowIt(string layer, string below) =>
        Assert.Equal(below, string.Join(' ', Below(layer).Distinct().Order(StringComparer.Ordinal)));

    [Theory]
    [InlineData("<ProjectReference Include=\"../Modules/Ffs/KeOS.Cosmos.Ffs.csproj\" />", "KEOS010")]
    [InlineData("<InternalsVisibleTo Include=\"KeOS.Cosmos.Shell\" />", "KEOS011")]
    public void TheBuildRefusesABreachOfTheFenceAroundModules(string breach, string code)
    {
        using var scratch = new Scratch();
        string project = scratch.Write("Breach.proj", $"""
            <Project>
              <ItemGroup>{breach}</ItemGroup>
              <Import Project="{Workspace.PathOf("KeOS.Cosmos", "Directory.Build.targets")}" />
              <Target Name="ResolveProjectReferences" />
            </Project>
            """);

        CommandResult result = new HostCommand("dotnet", "msbuild", project, "-t:ResolveProjectReferences").TryRun();

        Assert.Contains($"error {code}", result.Output);
    }

    [Fact]
    public void NoPartOfTheKernelHasAStaticHookThatAnyoneCanSet() => Assert.DoesNotContain(
        TrustedCode.KernelFiles().SelectMany(TrustedCode.CodeLines), line => SettableHook().IsMatch(line));

    [Fact]
    public void ExactlyTheTrustedFilesOfTheSafeLayersAreUnsafe()
    {
        IEnumerable<string> unsafeTypes = TrustedCode.KernelFiles()
            .Where(file => !TrustedCode.Layers.Contains(TrustedCode.LayerOf(file)))
            .Where(
                file => Path.GetExtension(file) != ".cs" || TrustedCode.CodeLines(file).Any(BreaksTheFence().IsMatch))
            .Select(file => $"{TrustedCode.LayerOf(file)}.{Path.GetFileNameWithoutExtension(file)}");

        Assert.Equal(TrustedCode.CoreTypes.Select(type => $"Core.{type}"), unsafeTypes.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void TheCompilerRefusesUnsafeCodeInTheOtherLayers()
    {
        IEnumerable<string> allowing = Workspace.SourcesIn(Workspace.PathOf("KeOS.Cosmos"))
            .Where(file => Path.GetExtension(file) is ".csproj" or ".props")
            .Where(file => XDocument.Load(file).Descendants("AllowUnsafeBlocks").Any())
            .Select(TrustedCode.LayerOf);

        Assert.Equal(["Core", "Hosted", "Runtime", "X64"], allowing.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void EachFileOfTheKernelCanBeReadInOneSitting() =>
        Assert.DoesNotContain(TrustedCode.KernelFiles(), file => File.ReadLines(file).Count() > LongestFile);

    [Fact]
    public void TheSolutionHasEveryProjectSoThatNoneEscapesTheAnalyzers()
    {
        string solution = File.ReadAllText(Workspace.PathOf("KeOS.Cosmos.sln"));
        IEnumerable<string> projects = Workspace.SourcesIn(Workspace.Root)
            .Where(
                file => Path.GetExtension(file) == ".csproj"
                    && !file.StartsWith(Workspace.PathOf("packaging"), StringComparison.Ordinal))
            .Where(file => !file.StartsWith(Workspace.PathOf("userprogs"), StringComparison.Ordinal));

        Assert.All(projects, project => Assert.Contains(Path.GetFileName(project), solution, StringComparison.Ordinal));
    }

    private static IEnumerable<string> Below(string layer) =>
        XDocument.Load(Workspace.PathOf("KeOS.Cosmos", layer, $"KeOS.Cosmos.{layer}.csproj"))
            .Descendants("ProjectReference")
            .Select(reference => reference.Attribute("Include")!.Value.Split('.')[^2])
            .SelectMany(lower => Below(lower).Prepend(lower));

    [GeneratedRegex(@"\bstatic (Action|Func)\b.*\{ get; (internal )?set; \}")]
    private static partial Regex SettableHook();

    [GeneratedRegex(@"\bunsafe\b|\bUnsafe\.|MemoryMarshal\.(Create|Get)|\bextern\b|RS0030")]
    private static partial Regex BreaksTheFence();
}
