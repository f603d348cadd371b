using KeOS.Cosmos.Sdk.Host;
using Mono.Cecil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>Finds the methods that a plug stands in for, and refuses a plug that could not do so soundly.</summary>
internal sealed class PlugTargets(CodeReader reader, ILookup<string, NativeImport> imports)
{
    public List<MethodDefinition> Of(Plug plug)
    {
        if (!plug.Method.IsStatic || !plug.Method.HasBody || IsGeneric(plug.Method))
            throw plug.Refuse("must be static, have a body, and be neither generic nor in a generic class");
        if (HasAttribute(plug.Method, "UnmanagedCallersOnlyAttribute"))
            throw plug.Refuse("is called as an ordinary method, so it must not be [UnmanagedCallersOnly]");

        List<MethodDefinition> targets = plug.Type is null ? Native(plug) : [Managed(plug, plug.Type)];
        IEnumerable<MethodReference> calls =
            plug.Method.Body.Instructions.Select(instruction => instruction.Operand).OfType<MethodReference>();
        if (calls.Any(call => targets.Exists(target => target.Name == call.Name && target == call.Resolve())))
            throw plug.Refuse($"calls {plug.Name}, which it replaces, so it would call itself for ever");
        return targets;
    }

    private static bool IsGeneric(MethodDefinition method) =>
        method.HasGenericParameters || method.DeclaringType.HasGenericParameters;

    private static bool HasAttribute(ICustomAttributeProvider member, string name) =>
        member.CustomAttributes.Any(attribute => attribute.AttributeType.Name == name);

    private static MethodDefinition Managed(Plug plug, TypeReference type)
    {
        string name = $"{CodeReader.NameOf(type)}.{plug.Name}";
        MethodDefinition[] named =
        [
            .. (type.Resolve()?.Methods ?? []).Where(method => !method.IsConstructor
                && (method.Name == plug.Name || method.Name == $"get_{plug.Name}"
                    || method.Name == $"set_{plug.Name}")),
        ];
        if (named.Length == 0)
            throw plug.Refuse($"is for {name}, but that type itself declares no such method or property");

        MethodDefinition? target = Array.Find(named, method => Signature.AreSame(method, plug.Method));
        if (Array.TrueForAll(target is null ? named : [target], IsGeneric))
            throw plug.Refuse($"is for {name}, which is generic and cannot be replaced");
        if (target is null)
            throw Misdeclared(plug, named.Where(method => !IsGeneric(method)));
        if (target.IsAbstract || target.IsRuntime)
            throw plug.Refuse($"is for {name}, which has no body to replace");
        if (HasAttribute(target, "IntrinsicAttribute") || HasAttribute(target.DeclaringType, "IntrinsicAttribute"))
            throw plug.Refuse($"is for {name}, whose calls the compiler replaces with code of its own");
        return target;
    }

    private static SourceException Misdeclared(Plug plug, IEnumerable<MethodDefinition> targets) => plug.Refuse(
        "must be declared as "
        + string.Join(" or ", targets.Select(target => Signature.Declare(plug.Method.Name, target)).Distinct()));

    private List<MethodDefinition> Native(Plug plug)
    {
        List<MethodDefinition> targets = [.. imports[plug.Name].Select(reader.Open)];
        if (targets.Count == 0)
            throw plug.Refuse($"is for \"{plug.Name}\", but nothing imports a native function of that name");

        // Compiled code also calls these directly, where no plug would be reached.
        if (plug.Name is ['R', 'h', ..] or "fmod" or "fmodf" && targets[0].Module.Name == "System.Private.CoreLib.dll")
            throw plug.Refuse($"is for {plug.Name}, which belongs to the runtime and cannot be replaced");

        // Assemblies may declare one function with integers of different widths.
        if (!targets.Exists(target => Signature.PassAlike(target, plug.Method, anyWidth: false))
            || !targets.TrueForAll(target => Signature.PassAlike(target, plug.Method, anyWidth: true)))
            throw Misdeclared(plug, targets);
        return targets;
    }
}
