using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace KeOS.Cosmos.Generators;

/// <summary>
/// Turns a method that is marked as an extension of the kernel into the line that registers it. Any attribute derived
/// from KernelExtensionAttribute will do: its Register methods say what the marked method may look like.
/// </summary>
internal static class ExtensionEntry
{
    private const string BaseAttribute = "KeOS.Cosmos.Core.KernelExtensionAttribute";

    public static ImmutableArray<Entry> AllOf(IMethodSymbol method) =>
    [
        .. method.GetAttributes()
            .Where(attribute => Ancestry(attribute.AttributeClass).Any(type => $"{type}" == BaseAttribute))
            .Select(attribute => From(method, attribute)),
    ];

    private static Entry From(IMethodSymbol method, AttributeData attribute)
    {
        if (!Symbols.IsReachable(method))
            return Entry.Refuse(method, Symbols.Unreachable);

        INamedTypeSymbol[] accepted =
        [
            .. Ancestry(attribute.AttributeClass)
                .SelectMany(type => type.GetMembers("Register").OfType<IMethodSymbol>())
                .Where(register => register.Parameters.Length == 1)
                .Select(register => register.Parameters[0].Type)
                .OfType<INamedTypeSymbol>()
                .Where(type => type.DelegateInvokeMethod is not null),
        ];
        if (accepted.Length == 0)
            return Entry.Refuse(method, $"has a {attribute.AttributeClass!.Name}, whose Register takes no delegate");
        if (Array.Find(accepted, type => Fits(method, type.DelegateInvokeMethod!)) is not { } fitting)
        {
            IEnumerable<string> forms = accepted.Select(type => Declaration(method.Name, type.DelegateInvokeMethod!));
            return Entry.Refuse(method, $"must be declared as {string.Join(" or ", forms)}");
        }

        return Entry.Of($"{Symbols.Construct(attribute)}.Register(new {Symbols.FullName(fitting)}("
            + $"{Symbols.FullName(method.ContainingType)}.@{method.Name}));");
    }

    private static IEnumerable<INamedTypeSymbol> Ancestry(INamedTypeSymbol? type)
    {
        for (; type is not null; type = type.BaseType)
            yield return type;
    }

    private static bool Fits(IMethodSymbol method, IMethodSymbol wanted) =>
        method is { IsStatic: true, IsAsync: false }
        && (method.ReturnType.IsReferenceType ? Ancestry(method.ReturnType as INamedTypeSymbol) : [])
            .Append(method.ReturnType)
            .Contains(wanted.ReturnType, SymbolEqualityComparer.Default)
        && TypesOf(method).SequenceEqual(TypesOf(wanted), SymbolEqualityComparer.Default);

    private static IEnumerable<ISymbol> TypesOf(IMethodSymbol method) =>
        method.Parameters.Select(parameter => parameter.Type);

    private static string Declaration(string name, IMethodSymbol wanted)
    {
        static string Show(ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);
        string parameters = string.Join(", ", wanted.Parameters.Select(parameter => Show(parameter.Type)));
        return $"static {Show(wanted.ReturnType)} {name}({parameters})";
    }
}
