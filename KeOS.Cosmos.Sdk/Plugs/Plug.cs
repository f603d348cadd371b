using KeOS.Cosmos.Sdk.Host;
using Mono.Cecil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>A method marked <c>[Plug]</c>.</summary>
/// <param name="Method">The marked method.</param>
/// <param name="Type">The type whose method it replaces, or null if it supplies a native function.</param>
/// <param name="Name">The name of that method or function.</param>
/// <param name="Rank">Of two plugs for one target, the higher wins: the kernel's, a library's, the stock one.</param>
internal sealed record Plug(MethodDefinition Method, TypeReference? Type, string Name, int Rank)
{
    public const int StockRank = 0;

    private const string Attribute = "KeOS.Cosmos.Core.PlugAttribute";

    public static List<Plug> FindAll(AssemblySet assemblies, CodeReader reader) =>
    [
        .. from assembly in assemblies.Names
           where !assemblies.IsClassLibrary(assembly) && assemblies.TypesUsedBy(assembly).Contains(Attribute)
           let rank = assemblies.IsStock(assembly) ? StockRank : assembly == assemblies.Main ? 2 : 1
           from plug in In(reader.Open(assembly), rank)
           select plug,
    ];

    public static List<Plug> In(ModuleDefinition module, int rank) =>
    [
        .. from method in module.GetTypes().SelectMany(type => type.Methods)
           from attribute in method.CustomAttributes
           where attribute.AttributeType.FullName == Attribute
           let arguments = attribute.ConstructorArguments
           select new Plug(method, arguments[0].Value as TypeReference, $"{arguments[^1].Value}", rank),
    ];

    public SourceException Refuse(string reason) =>
        new(SourceException.Error(CodeReader.PlaceOf(Method), "KEOS111", $"The plug {Method.Name} {reason}."));
}
