using System.Text.RegularExpressions;
using KeOS.Cosmos.Generators;
using KeOS.Cosmos.Shell;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace KeOS.Cosmos.Tests.Host.Shell;

public sealed class GeneratorTests
{
    private static readonly MetadataReference[] s_references =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(':')
            .Where(path => path.EndsWith("/System.Private.CoreLib.dll", StringComparison.Ordinal)
                || path.EndsWith("/System.Runtime.dll", StringComparison.Ordinal)
                || Regex.IsMatch(path, @"/KeOS\.Cosmos\.(Core|Files|Tasks|Devices|Kernel|Shell)\.dll$"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    [Theory]
    [InlineData("[KernelTest] private static void M() { }", "must be public or internal")]
    [InlineData("[KernelTest] public static void M<T>() { }", "not generic")]
    [InlineData("[KernelTest] public static int M() => 0;", "must return void")]
    [InlineData("[KernelTest] public static void M(string s) { }", "must take one string if it has Cases")]
    [InlineData("[KernelTest(Cases = \"X\")] public static void M(string s) { }", "static member 'X'")]
    [InlineData("C(int i) { } [KernelTest] public void M() { }", "a constructor that takes nothing")]
    [InlineData("[ShellCommand(\"m\", \"\", \"\")] public static void M() { }", "static int M(CommandContext)")]
    [InlineData("[KeOS.Cosmos.Files.ProcFile(\"m\")] public string M() => \"\";", "static string M()")]
    [InlineData("[KeOS.Cosmos.Devices.PciDriver(\"m\")] public static void M() { }", "static Result M(PciDevice)")]
    public void AMethodThatCannotBeCalledIsAnErrorAndNotLeftOutInSilence(string members, string reason)
    {
        Generate(members, out Diagnostic[] problems);
        Assert.Equal("KEOS001", Assert.Single(problems).Id);
        Assert.Contains(reason, problems[0].ToString());
    }

    [Fact]
    public void AKernelRegistersItsOwnTestsAndCommandsAndThoseOfItsReferences()
    {
        string code = Generate(
            """
            [KernelTest(ExpectedPanic = "a \"b\"", IsLong = true)] public void @int() { }
            [ShellCommand("m", "", "", IsRaw = true)] public static int M(CommandContext context) => 0;
            """,
            out Diagnostic[] problems);
        Assert.Empty(problems);
        Assert.Contains("new(\"C.int\", \"C.cs\", 4, ", code);
        Assert.Matches(
            @"InKeOS_Cosmos_Kernel.Register\(\);\s+InKeOS_Cosmos_Shell.Register\(\);\s+InMy_Kernel.Reg", code);
    }

    private static string Generate(string members, out Diagnostic[] problems)
    {
        string source = "using KeOS.Cosmos.Shell;\nusing KeOS.Cosmos.Testing;\nclass C { static void Main() { }\n";
        var kernel = CSharpCompilation.Create(
            "My Kernel", [CSharpSyntaxTree.ParseText($"{source}{members} }}", path: "C.cs")], s_references);
        CSharpGeneratorDriver.Create(new RegistrationGenerator())
            .RunGeneratorsAndUpdateCompilation(kernel, out Compilation whole, out var reported);
        problems =
            [.. reported.Concat(whole.GetDiagnostics()).Where(found => found.Severity >= DiagnosticSeverity.Warning)];
        return string.Concat(whole.SyntaxTrees.Skip(1));
    }
}
