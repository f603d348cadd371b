using Microsoft.CodeAnalysis;

namespace KeOS.Cosmos.Generators;

/// <summary>Turns a method marked as a shell command into the line that registers it.</summary>
internal static class CommandEntry
{
    public const string Attribute = "KeOS.Cosmos.Shell.ShellCommandAttribute";

    public static Entry From(IMethodSymbol method, AttributeData attribute)
    {
        if (!Symbols.IsReachable(method))
            return Entry.Refuse(method, Symbols.Unreachable);
        if (!method.IsStatic || method.ReturnType.SpecialType != SpecialType.System_Int32
            || method.Parameters.Length != 1 || method.Parameters[0].Type.Name != "CommandContext")
        {
            return Entry.Refuse(method, "must be static, take a CommandContext and return an int");
        }

        return Entry.Of($"global::KeOS.Cosmos.Shell.CommandTable.Add({Symbols.Construct(attribute)}, "
            + $"{Symbols.FullName(method.ContainingType)}.@{method.Name});");
    }
}
