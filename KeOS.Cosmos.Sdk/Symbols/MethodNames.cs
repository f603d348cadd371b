using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text;

namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>
/// Turns the native compiler's <c>Assembly_Name_Space_Type__Method_2</c> back into <c>Name.Space.Type.Method</c>.
/// An underscore may stand for any punctuation, so only the assemblies' metadata can tell what it was.
/// </summary>
internal sealed class MethodNames(IEnumerable<string> assemblies) : IDisposable
{
    private const string Separator = "__";
    private const string UnboxingPrefix = "unbox_";

    private readonly Dictionary<string, string> _unread =
        assemblies.DistinctBy(PrefixOf).ToDictionary(PrefixOf, path => path);

    private readonly Dictionary<string, KnownType> _types = [];
    private readonly List<PEReader> _images = [];

    /// <summary>The C# name without type arguments, or the symbol itself if it names no method.</summary>
    public string Demangle(string symbol)
    {
        string plain = WithoutTypeArguments(symbol);
        if (plain.StartsWith(UnboxingPrefix, StringComparison.Ordinal))
            plain = plain[UnboxingPrefix.Length..];
        ReadAssembliesNamedBy(plain);

        // The longest type wins, since a nested type's name begins with its parent's.
        for (int split = plain.Length - Separator.Length - 1; split > 0; split--)
        {
            if (plain[split] == '_' && plain[split + 1] == '_' && FindType(plain[..split]) is { } type)
            {
                // The stub that unboxes a generic struct names the type twice.
                string method = plain[(split + Separator.Length)..];
                return method.StartsWith(plain[..split] + Separator, StringComparison.Ordinal)
                    ? Demangle(method)
                    : $"{type.Name}.{type.MethodNamed(method)}";
            }
        }

        return plain;
    }

    public void Dispose() => _images.ForEach(image => image.Dispose());

    private static string PrefixOf(string assembly) =>
        Mangle(Path.GetFileNameWithoutExtension(assembly).Replace("System.Private.", "S.P.", StringComparison.Ordinal));

    private static string Mangle(string name) =>
        string.Create(name.Length, name, static (mangled, original) =>
        {
            for (int i = 0; i < mangled.Length; i++)
                mangled[i] = char.IsAsciiLetterOrDigit(original[i]) ? original[i] : '_';
        });

    private static string WithoutTypeArguments(string symbol)
    {
        if (!symbol.Contains('<'))
            return symbol;

        var plain = new StringBuilder();
        int depth = 0;
        foreach (char next in symbol)
        {
            if (next is '<' or '>')
                depth += next == '<' ? 1 : -1;
            else if (depth == 0)
                plain.Append(next);
        }

        return plain.ToString();
    }

    /// <summary>Drops the number by which the compiler tells overloads apart.</summary>
    private static string WithoutOverloadNumber(string name)
    {
        int last = name.LastIndexOf('_');
        return last > 0 && !name.AsSpan(last + 1).ContainsAnyExceptInRange('0', '9') ? name[..last] : name;
    }

    /// <summary>The primitive types go by their short names.</summary>
    private KnownType? FindType(string name) =>
        _types.GetValueOrDefault(name) ?? (name.Contains('_') ? null : FindCoreType($"S_P_CoreLib_System_{name}"));

    private KnownType? FindCoreType(string name)
    {
        ReadAssembliesNamedBy(name);
        return _types.GetValueOrDefault(name);
    }

    private void ReadAssembliesNamedBy(string symbol)
    {
        var unread = _unread.GetAlternateLookup<ReadOnlySpan<char>>();
        for (int end = symbol.IndexOf('_'); end >= 0; end = symbol.IndexOf('_', end + 1))
        {
            if (!unread.Remove(symbol.AsSpan(0, end), out string? prefix, out string? path))
                continue;

            var image = new PEReader(File.OpenRead(path), PEStreamOptions.PrefetchMetadata);
            _images.Add(image);
            MetadataReader metadata = image.GetMetadataReader();
            foreach (TypeDefinition type in metadata.TypeDefinitions.Select(metadata.GetTypeDefinition))
            {
                string name = FullName(metadata, type);
                _types.TryAdd($"{prefix}_{Mangle(name)}", new KnownType(name, metadata, type));
            }
        }
    }

    private static string FullName(MetadataReader metadata, TypeDefinition type)
    {
        string parent = type.IsNested
            ? FullName(metadata, metadata.GetTypeDefinition(type.GetDeclaringType()))
            : metadata.GetString(type.Namespace);
        return parent.Length == 0 ? metadata.GetString(type.Name) : $"{parent}.{metadata.GetString(type.Name)}";
    }

    private sealed class KnownType(string fullName, MetadataReader metadata, TypeDefinition definition)
    {
        private Dictionary<string, string>? _methods;

        /// <summary>The full name, less the number of type parameters that follows a backquote.</summary>
        public string Name => field ??= string.Join('.', fullName.Split('.').Select(part => part.Split('`')[0]));

        public string MethodNamed(string mangled)
        {
            _methods ??= definition.GetMethods()
                .Select(method => metadata.GetString(metadata.GetMethodDefinition(method).Name))
                .DistinctBy(Mangle)
                .ToDictionary(Mangle, name => name);
            return _methods.GetValueOrDefault(mangled)
                ?? _methods.GetValueOrDefault(WithoutOverloadNumber(mangled), mangled);
        }
    }
}
