using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace KeOS.Cosmos.Generators;

/// <summary>Questions that tests and extensions both ask of the compiler's symbols.</summary>
internal static class Symbols
{
    public const string Unreachable = "must be public or internal and not generic, and so must its class";

    /// <summary>Whether code elsewhere in the assembly can name the symbol.</summary>
    public static bool IsReachable(ISymbol symbol) =>
        symbol.DeclaredAccessibility is Accessibility.Public or Accessibility.Internal
        && symbol is not (IMethodSymbol { IsGenericMethod: true } or INamedTypeSymbol { IsGenericType: true })
        && symbol is not INamedTypeSymbol { IsFileLocal: true }
        && (symbol.ContainingType is null || IsReachable(symbol.ContainingType));

    public static string FullName(ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string Quote(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    /// <summary>The expression that builds the attribute, so that the kernel needs no reflection to read it.</summary>
    public static string Construct(AttributeData attribute)
    {
        IEnumerable<string> arguments = attribute.ConstructorArguments.Select(Expression);
        IEnumerable<string> settings = attribute.NamedArguments.Select(
            setting => $"{setting.Key} = {Expression(setting.Value)}");
        return $"new {FullName(attribute.AttributeClass!)}({string.Join(", ", arguments)}) "
            + $"{{ {string.Join(", ", settings)} }}";
    }

    private static string Expression(TypedConstant value) => value switch
    {
        { IsNull: true } => "null",
        { Kind: TypedConstantKind.Array } =>
            $"new {FullName(value.Type!)} {{ {string.Join(", ", value.Values.Select(Expression))} }}",
        { Kind: TypedConstantKind.Enum } => $"({FullName(value.Type!)})({value.Value})",
        _ => value.ToCSharpString(),
    };
}
