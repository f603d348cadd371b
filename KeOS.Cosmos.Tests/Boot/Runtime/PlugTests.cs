using KeOS.Cosmos.Sdk.Plugs;

namespace KeOS.Cosmos.Tests.Boot.Runtime;

public sealed class PlugTests
{
    [Theory]
    [InlineData(nameof(WrongPlugs.Misspelt), "nothing imports a native function of that name")]
    [InlineData(nameof(WrongPlugs.TooNarrow), "must be declared as static long TooNarrow()")]
    [InlineData(nameof(WrongPlugs.TooFew), "must be declared as static int TooFew(nint socket, int backlog)")]
    [InlineData(nameof(WrongPlugs.OfTheRuntime), "belongs to the runtime")]
    [InlineData(nameof(WrongPlugs.Unmanaged), "must not be [UnmanagedCallersOnly]")]
    [InlineData(nameof(WrongPlugs.NoSuchMember), "declares no such method or property")]
    [InlineData(nameof(WrongPlugs.WithoutInstance), "must be declared as static int WithoutInstance(Version self)")]
    [InlineData(nameof(WrongPlugs.Generic), "is generic")]
    [InlineData(nameof(WrongPlugs.Abstract), "has no body")]
    [InlineData(nameof(WrongPlugs.Intrinsic), "the compiler replaces")]
    [InlineData(nameof(WrongPlugs.Circular), "would call itself")]
    [InlineData(nameof(WrongPlugs.NotStatic), "must be static")]
    public void AWrongPlugIsAnErrorAtItsLine(string name, string reason)
    {
        string library = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        using var assemblies =
            new AssemblySet([typeof(WrongPlugs).Assembly.Location, .. Directory.GetFiles(library, "*.dll")]);
        using var reader = new CodeReader(assemblies);
        IEnumerable<NativeImport> imports =
            assemblies.ImportsOf("System.Private.CoreLib").Concat(assemblies.ImportsOf("System.Net.Sockets"));

        // The desktop's class library has no such import, so another stands for it.
        imports = imports.Append(imports.First() with { Symbol = "RhSpinWait" });
        Plug plug = Plug.In(reader.Open(assemblies.Main), rank: 1).Single(plug => plug.Method.Name == name);

        string error = Assert.Throws<SourceException>(
            () => new PlugTargets(reader, imports.ToLookup(import => import.Symbol)).Of(plug)).Message;

        string source = Workspace.PathOf("KeOS.Cosmos.Tests", "Boot", "Runtime", "WrongPlugs.cs");
        int line = 1 + Array.FindIndex(File.ReadAllLines(source), text => text.Contains($" {name}("));
        Assert.StartsWith($"{source}({line},", error);
        Assert.Contains($"error KEOS111: The plug {name} ", error);
        Assert.Contains(reason, error);
    }
}
