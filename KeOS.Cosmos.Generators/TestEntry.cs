using Microsoft.CodeAnalysis;

namespace KeOS.Cosmos.Generators;

/// <summary>Turns a method marked as a kernel test into the line that lists it.</summary>
internal static class TestEntry
{
    public const string Attribute = "KeOS.Cosmos.Testing.KernelTestAttribute";

    public static Entry From(IMethodSymbol method, AttributeData attribute)
    {
        if (!Symbols.IsReachable(method))
            return Entry.Refuse(method, Symbols.Unreachable);
        if (!method.ReturnsVoid || method.IsAsync)
            return Entry.Refuse(method, "must return void and not be async");
        if (!method.IsStatic && !CanConstruct(method.ContainingType))
            return Entry.Refuse(method, "must be static, or in a class with a constructor that takes nothing");

        string? casesName = attribute.NamedArguments.FirstOrDefault(pair => pair.Key == "Cases").Value.Value as string;
        if (method.Parameters.Length != (casesName is null ? 0 : 1)
            || method.Parameters.Any(parameter => parameter.Type.SpecialType != SpecialType.System_String))
        {
            return Entry.Refuse(method, "must take one string if it has Cases, and nothing otherwise");
        }

        string? cases = casesName is null ? "null" : CasesExpression(method.ContainingType, casesName);
        if (cases is null)
            return Entry.Refuse(method, $"needs a public or internal static member '{casesName}' in its class");

        FileLinePositionSpan site = method.Locations[0].GetLineSpan();
        return Entry.Of($"new({Symbols.Quote(NameOf(method))}, {Symbols.Quote(Path.GetFileName(site.Path))}, "
            + $"{site.StartLinePosition.Line + 1}, {Symbols.Construct(attribute)}, {Body(method)}, {cases}),");
    }

    private static bool CanConstruct(INamedTypeSymbol type) =>
        !type.IsAbstract && type.InstanceConstructors.Any(c => c.Parameters.IsEmpty && Symbols.IsReachable(c));

    private static string? CasesExpression(INamedTypeSymbol type, string name) =>
        type.GetMembers(name).FirstOrDefault(member => member.IsStatic && Symbols.IsReachable(member)) is { } source
            ? $"static () => {Symbols.FullName(type)}.@{name}{(source is IMethodSymbol ? "()" : "")}"
            : null;

    // Every test of an assembly shares the namespace's start, so the name leaves it out.
    private static string NameOf(IMethodSymbol method)
    {
        string name = $"{method.ContainingType.ToDisplayString()}.{method.Name}";
        string prefix = method.ContainingAssembly.Name + ".";
        return name.StartsWith(prefix, StringComparison.Ordinal) ? name.Substring(prefix.Length) : name;
    }

    private static string Body(IMethodSymbol method)
    {
        string type = Symbols.FullName(method.ContainingType);
        string call = $"@{method.Name}({(method.Parameters.IsEmpty ? "" : "item")})";
        if (method.IsStatic)
            return $"static item => {type}.{call}";
        return method.ContainingType.AllInterfaces.Any(face => face.SpecialType == SpecialType.System_IDisposable)
            ? $"static item => {{ using var suite = new {type}(); suite.{call}; }}"
            : $"static item => new {type}().{call}";
    }
}
