using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>
/// The assemblies that go to the native compiler, and the quick questions that every build asks of their metadata.
/// </summary>
internal sealed class AssemblySet : IDisposable
{
    private readonly Dictionary<string, string> _paths = [];
    private readonly Dictionary<string, PEReader> _images = [];

    /// <param name="paths">The kernel project's own assembly comes first.</param>
    public AssemblySet(IReadOnlyList<string> paths)
    {
        Main = NameOf(paths[0]);
        foreach (string path in paths)
            _paths.TryAdd(NameOf(path), path);
    }

    public string Main { get; }

    public IEnumerable<string> Names => _paths.Keys;

    /// <summary>The kernel's project, and the packages and libraries that it brings.</summary>
    public IEnumerable<string> UsersOwn => Names.Where(name => !IsClassLibrary(name) && !IsStock(name));

    public static string NameOf(string path) => Path.GetFileNameWithoutExtension(path);

    public string? PathOf(string name) => _paths.GetValueOrDefault(name);

    public bool IsStock(string name) => name != Main && name.StartsWith("KeOS.Cosmos.", StringComparison.Ordinal);

    public bool IsClassLibrary(string name) =>
        _paths[name].Contains("microsoft.netcore.app.runtime", StringComparison.OrdinalIgnoreCase);

    /// <summary>The full names of the types of other assemblies that this one uses.</summary>
    public IEnumerable<string> TypesUsedBy(string name) =>
        Read(name) is { } metadata ? metadata.TypeReferences.Select(type => FullName(metadata, type)) : [];

    /// <summary>The same for their members, as in <c>System.Type.GetProperties</c>.</summary>
    public IEnumerable<string> MembersUsedBy(string name) =>
        Read(name) is not { } metadata ? [] :
            from member in metadata.MemberReferences.Select(metadata.GetMemberReference)
            where member.Parent.Kind == HandleKind.TypeReference
            select $"{FullName(metadata, (TypeReferenceHandle)member.Parent)}.{metadata.GetString(member.Name)}";

    /// <summary>The assemblies that the kernel's project refers to, directly or not. No other can be called.</summary>
    public HashSet<string> Reachable()
    {
        HashSet<string> found = [];
        var pending = new Stack<string>([Main]);
        while (pending.TryPop(out string? name))
        {
            if (!_paths.ContainsKey(name) || !found.Add(name) || Read(name) is not { } metadata)
                continue;
            foreach (AssemblyReferenceHandle reference in metadata.AssemblyReferences)
                pending.Push(metadata.GetString(metadata.GetAssemblyReference(reference).Name));
        }

        return found;
    }

    /// <summary>The assembly's declarations of native functions.</summary>
    public List<NativeImport> ImportsOf(string name)
    {
        List<NativeImport> imports = [];
        if (Read(name) is not { } metadata || metadata.GetTableRowCount(TableIndex.ImplMap) == 0)
            return imports;

        foreach (MethodDefinitionHandle handle in metadata.MethodDefinitions)
        {
            MethodDefinition method = metadata.GetMethodDefinition(handle);
            string? symbol =
                method.Attributes.HasFlag(MethodAttributes.PinvokeImpl) ? metadata.GetString(method.GetImport().Name)
                : method.ImplAttributes.HasFlag(MethodImplAttributes.InternalCall) ? RuntimeImport(metadata, method)
                : null;
            if (symbol is not null)
                imports.Add(new NativeImport(symbol, name, MetadataTokens.GetToken(handle)));
        }

        return imports;
    }

    public void Dispose()
    {
        foreach (PEReader image in _images.Values)
            image.Dispose();
    }

    private static string FullName(MetadataReader metadata, TypeReferenceHandle handle)
    {
        TypeReference type = metadata.GetTypeReference(handle);
        return $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}";
    }

    /// <summary>The symbol in <c>[RuntimeImport("*", symbol)]</c>, which is known by its first argument.</summary>
    private static string? RuntimeImport(MetadataReader metadata, MethodDefinition method)
    {
        ReadOnlySpan<byte> prologueAndStar = [1, 0, 1, (byte)'*'];
        foreach (CustomAttributeHandle attribute in method.GetCustomAttributes())
        {
            BlobReader arguments = metadata.GetBlobReader(metadata.GetCustomAttribute(attribute).Value);
            if (arguments.Length > prologueAndStar.Length
                && prologueAndStar.SequenceEqual(arguments.ReadBytes(prologueAndStar.Length)))
                return arguments.ReadSerializedString();
        }

        return null;
    }

    private MetadataReader? Read(string name)
    {
        if (!_images.TryGetValue(name, out PEReader? image))
            _images[name] = image = new PEReader(File.OpenRead(_paths[name]));
        return image.HasMetadata ? image.GetMetadataReader() : null;
    }
}
