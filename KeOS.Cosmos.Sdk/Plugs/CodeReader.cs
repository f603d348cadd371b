using Mono.Cecil;
using Mono.Cecil.Cil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>Opens assemblies of a set with Mono.Cecil, which can read and change their code.</summary>
internal sealed class CodeReader(AssemblySet assemblies) : IAssemblyResolver
{
    private readonly Dictionary<string, AssemblyDefinition> _opened = [];

    public static string PlaceOf(SequencePoint point) => $"{point.Document.Url}({point.StartLine},{point.StartColumn})";

    /// <summary>The first line of a method's body, or its assembly if that has no debug information.</summary>
    public static string PlaceOf(MethodDefinition method) =>
        method.DebugInformation.SequencePoints.FirstOrDefault(point => !point.IsHidden) is { } first
            ? PlaceOf(first)
            : method.Module.FileName;

    /// <summary>The name as <see cref="Symbols.MethodNames"/> gives it.</summary>
    public static string NameOf(MethodReference method) => $"{NameOf(method.DeclaringType)}.{method.Name}";

    public static string NameOf(TypeReference type) =>
        string.Join('.', type.GetElementType().FullName.Split('/').Select(part => part.Split('`')[0]));

    public ModuleDefinition Open(string name) => Resolve(new AssemblyNameReference(name, null))!.MainModule;

    public MethodDefinition Open(NativeImport import) =>
        (MethodDefinition)Open(import.Assembly).LookupToken(import.Token);

    public AssemblyDefinition? Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

    public AssemblyDefinition? Resolve(AssemblyNameReference name)
    {
        if (!_opened.TryGetValue(name.Name, out AssemblyDefinition? assembly)
            && assemblies.PathOf(name.Name) is { } path)
        {
            _opened[name.Name] = assembly = AssemblyDefinition.ReadAssembly(path, new ReaderParameters
            {
                AssemblyResolver = this,
                SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
                ThrowIfSymbolsAreNotMatching = false,
            });
        }

        return assembly;
    }

    public void Dispose()
    {
        foreach (AssemblyDefinition assembly in _opened.Values)
            assembly.Dispose();
    }
}
