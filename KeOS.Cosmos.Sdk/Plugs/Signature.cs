using Mono.Cecil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>Compares a plug's parameters and result with its target's.</summary>
internal static class Signature
{
    private static readonly Dictionary<string, string> s_keywords = new()
    {
        ["Void"] = "void",
        ["Boolean"] = "bool",
        ["Char"] = "char",
        ["SByte"] = "sbyte",
        ["Byte"] = "byte",
        ["Int16"] = "short",
        ["UInt16"] = "ushort",
        ["Int32"] = "int",
        ["UInt32"] = "uint",
        ["Int64"] = "long",
        ["UInt64"] = "ulong",
        ["IntPtr"] = "nint",
        ["UIntPtr"] = "nuint",
        ["Single"] = "float",
        ["Double"] = "double",
        ["String"] = "string",
        ["Object"] = "object",
    };

    /// <summary>A managed method's plug has exactly its types, after the instance if there is one.</summary>
    public static bool AreSame(MethodDefinition target, MethodDefinition plug) =>
        TypesOf(target).Select(type => type.FullName).SequenceEqual(TypesOf(plug).Select(type => type.FullName));

    /// <summary>
    /// A native function's plug need only take what C would: the class library's own enums and structs are internal.
    /// </summary>
    public static bool PassAlike(MethodDefinition target, MethodDefinition plug, bool anyWidth)
    {
        string Shape(TypeReference type) =>
            WidthOf(type) is > 0 and var width ? $"{(anyWidth ? 0 : width)}" : $"{type}";
        return TypesOf(target).Select(Shape).SequenceEqual(TypesOf(plug).Select(Shape));
    }

    /// <summary>The bytes in an integer, enum, pointer or <c>ref</c>. Zero for any other type.</summary>
    public static int WidthOf(TypeReference type) => Underlying(type).MetadataType switch
    {
        MetadataType.Boolean or MetadataType.SByte or MetadataType.Byte => 1,
        MetadataType.Char or MetadataType.Int16 or MetadataType.UInt16 => 2,
        MetadataType.Int32 or MetadataType.UInt32 => 4,
        MetadataType.Int64 or MetadataType.UInt64 or MetadataType.IntPtr or MetadataType.UIntPtr => 8,
        MetadataType.Pointer or MetadataType.ByReference or MetadataType.FunctionPointer => 8,
        _ => 0,
    };

    /// <summary>How a plug for the target would be declared in C#.</summary>
    public static string Declare(string name, MethodDefinition target)
    {
        string[] types = [.. TypesOf(target).Select(Show)];
        IEnumerable<string> names =
            target.Parameters.Select(parameter => parameter.Name.Replace("_native", "").Trim('_'));
        IEnumerable<string> parameters = types.Skip(1)
            .Zip(target.HasThis ? names.Prepend("self") : names, (type, parameter) => $"{type} {parameter}");
        return $"static {types[0]} {name}({string.Join(", ", parameters)})";
    }

    /// <summary>The result's type, the instance's, and the parameters'.</summary>
    private static IEnumerable<TypeReference> TypesOf(MethodDefinition method)
    {
        IEnumerable<TypeReference> types = method.Parameters.Select(parameter => parameter.ParameterType);
        if (method is { HasThis: true, DeclaringType: var owner })
            types = types.Prepend(owner.IsValueType ? new ByReferenceType(owner) : owner);
        return types.Prepend(method.ReturnType)
            .Select(type => type is IModifierType marked ? marked.ElementType : type);
    }

    private static TypeReference Underlying(TypeReference type) =>
        type.MetadataType == MetadataType.ValueType && type.Resolve() is { IsEnum: true } definition
            ? definition.Fields.First(field => !field.IsStatic).FieldType
            : type;

    private static bool IsHidden(TypeReference type) =>
        type.Resolve() is { IsPublic: false } definition
        && (!definition.IsNestedPublic || IsHidden(definition.DeclaringType));

    private static string Show(TypeReference type) => type switch
    {
        FunctionPointerType => "nint",
        PointerType pointer => IsHidden(pointer.ElementType) ? "void*" : $"{Show(pointer.ElementType)}*",
        ByReferenceType reference => $"ref {Show(reference.ElementType)}",
        ArrayType array => $"{Show(array.ElementType)}[]",
        GenericInstanceType generic =>
            $"{generic.Name.Split('`')[0]}<{string.Join(", ", generic.GenericArguments.Select(Show))}>",
        _ => s_keywords.GetValueOrDefault((IsHidden(type) ? Underlying(type) : type).Name, type.Name),
    };
}
