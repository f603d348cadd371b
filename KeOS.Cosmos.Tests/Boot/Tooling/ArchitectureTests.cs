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
    [InlineData("Storage", "Core Memory")]
    [InlineData("Drivers", "Core Memory Storage")]
    [InlineData("Tasks", "Core Memory Storage")]
    [InlineData("Syscalls", "Core Memory Storage Tasks")]
    [InlineData("Runtime", "Core Memory Storage Tasks X64")]
    [InlineData("Shell", "Core Drivers Memory Storage Syscalls Tasks")]
    [InlineData("Kernel", "Core Drivers Memory Runtime Shell Storage Syscalls Tasks X64")]
    public void ALayerSeesOnlyThoseBelowIt(string layer, string below) =>
        Assert.Equal(below, string.Join(' ', Below(layer).Distinct().Order(StringComparer.Ordinal)));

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

    [GeneratedRegex(@"\bunsafe\b|\bUnsafe\.|MemoryMarshal\.(Create|Get)|\bextern\b|RS0030")]
    private static partial Regex BreaksTheFence();
}
