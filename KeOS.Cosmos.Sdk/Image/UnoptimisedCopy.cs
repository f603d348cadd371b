using System.Diagnostics;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Lets a debug build optimise the class library and nothing else. Unoptimised, even <c>Span.IndexOf</c> evaluates
/// <c>typeof(T)</c>, which allocates and locks the first time, and so could not be used under a spinlock. The native
/// compiler has one switch for all assemblies, but leaves alone a method that is marked <c>NoOptimization</c>.
/// </summary>
internal static class UnoptimisedCopy
{
    /// <summary>In a row of the MethodDef table, after the body's address (ECMA-335, II.22.26).</summary>
    private const int ImplementationFlagsOffset = 4;

    /// <summary>A copy with every method so marked, or the assembly itself if it is no debug build.</summary>
    public static string Of(string assembly, string directory)
    {
        using var image = new PEReader(File.OpenRead(assembly));
        if (!image.HasMetadata || !IsForDebugging(image.GetMetadataReader()))
            return assembly;

        MetadataReader metadata = image.GetMetadataReader();
        byte[] bytes = File.ReadAllBytes(assembly);
        int table = image.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.MethodDef);
        for (int row = 0; row < metadata.MethodDefinitions.Count; row++)
        {
            int flags = table + (row * metadata.GetTableRowSize(TableIndex.MethodDef)) + ImplementationFlagsOffset;
            bytes[flags] |= (byte)(MethodImplAttributes.NoOptimization | MethodImplAttributes.NoInlining);
        }

        string copy = Path.Combine(Directory.CreateDirectory(directory).FullName, Path.GetFileName(assembly));
        File.WriteAllBytes(copy, bytes);
        if (Path.ChangeExtension(assembly, "pdb") is var lines && File.Exists(lines))
            File.WriteAllBytes(Path.ChangeExtension(copy, "pdb"), File.ReadAllBytes(lines));
        return copy;
    }

    private static bool IsForDebugging(MetadataReader metadata)
    {
        foreach (CustomAttributeHandle handle in metadata.GetAssemblyDefinition().GetCustomAttributes())
        {
            CustomAttribute attribute = metadata.GetCustomAttribute(handle);
            if (TypeNameOf(metadata, attribute) != nameof(DebuggableAttribute))
                continue;

            // A prologue of two bytes comes before the one argument.
            BlobReader arguments = metadata.GetBlobReader(attribute.Value);
            arguments.ReadUInt16();
            var modes = (DebuggableAttribute.DebuggingModes)arguments.ReadInt32();
            return modes.HasFlag(DebuggableAttribute.DebuggingModes.DisableOptimizations);
        }

        return false;
    }

    private static string? TypeNameOf(MetadataReader metadata, CustomAttribute attribute) =>
        attribute.Constructor.Kind == HandleKind.MemberReference
        && metadata.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent is var type
        && type.Kind == HandleKind.TypeReference
            ? metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)type).Name)
            : null;
}
