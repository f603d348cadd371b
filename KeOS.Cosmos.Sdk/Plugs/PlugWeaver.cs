using KeOS.Cosmos.Sdk.Image;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>
/// Makes copies of assemblies in which each plugged method only calls its plug. To the native compiler a plug is then
/// ordinary code, which it leaves out unless something calls it. The compiler checks no access, so a plug may be
/// private. A copy is made again only when its assembly or the list of its plugs changes.
/// </summary>
internal static class PlugWeaver
{
    /// <summary>The paths of the copies, by the names of their assemblies.</summary>
    public static Dictionary<string, string> Apply(ImageSettings settings, AssemblySet assemblies)
    {
        using var reader = new CodeReader(assemblies);
        List<Plug> plugs = Plug.FindAll(assemblies, reader);

        // A user's plug is checked even if nothing calls it. An idle stock plug must cost the build nothing.
        IEnumerable<string> importers =
            plugs.Exists(plug => plug.Rank != Plug.StockRank) ? assemblies.Names : assemblies.Reachable();
        ILookup<string, NativeImport> imports =
            importers.SelectMany(assemblies.ImportsOf).ToLookup(import => import.Symbol);
        plugs.RemoveAll(plug => plug is { Rank: Plug.StockRank, Type: null } && !imports.Contains(plug.Name));

        var chosen = Choose(plugs, new PlugTargets(reader, imports)).ToLookup(choice => choice.Key.Module);
        ModuleDefinition[] http =
            assemblies.Reachable().Contains(HttpWithoutTls.Assembly) ? [reader.Open(HttpWithoutTls.Assembly)] : [];
        return chosen.Select(group => group.Key).Union(http).ToDictionary(
            module => AssemblySet.NameOf(module.FileName), module => Copy(settings, module, chosen[module]));
    }

    private static Dictionary<MethodDefinition, Plug> Choose(List<Plug> plugs, PlugTargets targets)
    {
        Dictionary<MethodDefinition, Plug> chosen = [];
        foreach (Plug plug in plugs.OrderByDescending(plug => plug.Rank))
        {
            foreach (MethodDefinition target in targets.Of(plug))
            {
                // Every kernel has the core library, whose own needs the runtime exports. Copying it would be slow.
                if (plug.Rank == Plug.StockRank && target.Module.Name == "System.Private.CoreLib.dll")
                    continue;
                if (!chosen.TryAdd(target, plug) && chosen[target].Rank == plug.Rank)
                    throw plug.Refuse($"is for {plug.Name}, and so is {CodeReader.NameOf(chosen[target].Method)}");
            }
        }

        return chosen;
    }

    private static string Copy(
        ImageSettings settings, ModuleDefinition module, IEnumerable<KeyValuePair<MethodDefinition, Plug>> chosen)
    {
        string name = Path.GetFileName(module.FileName);
        string copy = Path.Combine(settings.Work, "plugged", name);
        IEnumerable<string> list = chosen.Select(
            choice => $"{choice.Key.MetadataToken} {choice.Value.Method.Module.Name} {choice.Value.Method}");
        settings.Step($"plugged/{name}", [module.FileName], string.Join('\n', list)).Update([copy], () =>
        {
            foreach ((MethodDefinition target, Plug plug) in chosen)
                Redirect(target, plug.Method);
            if (module.Assembly.Name.Name == HttpWithoutTls.Assembly)
                HttpWithoutTls.Apply(module);

            // Machine code that a package carries for other runtimes is not copied.
            module.Attributes = (module.Attributes | ModuleAttributes.ILOnly) & ~ModuleAttributes.ILLibrary;
            module.Write(copy, new WriterParameters { WriteSymbols = module.HasSymbols });
        });
        return copy;
    }

    private static void Redirect(MethodDefinition target, MethodDefinition plug)
    {
        if (target.IsPInvokeImpl)
            target.PInvokeInfo = null;
        target.IsPInvokeImpl = false;
        target.IsInternalCall = false;
        target.IsPreserveSig = false;
        foreach (CustomAttribute attribute in target.CustomAttributes.ToArray())
        {
            if (attribute.AttributeType.Name is "RuntimeImportAttribute" or "DoesNotReturnAttribute")
                target.CustomAttributes.Remove(attribute);
        }

        target.Body = new MethodBody(target);
        target.DebugInformation.SequencePoints.Clear();
        target.DebugInformation.Scope = null;
        target.CustomDebugInformations.Clear();

        ILProcessor code = target.Body.GetILProcessor();
        ParameterDefinition[] arguments =
            target.HasThis ? [target.Body.ThisParameter, .. target.Parameters] : [.. target.Parameters];
        foreach ((ParameterDefinition given, ParameterDefinition taken) in arguments.Zip(plug.Parameters))
        {
            code.Emit(OpCodes.Ldarg, given);
            Convert(code, given.ParameterType, taken.ParameterType);
        }

        code.Emit(OpCodes.Call, target.Module.ImportReference(plug));
        Convert(code, plug.ReturnType, target.ReturnType);
        code.Emit(OpCodes.Ret);
    }

    private static void Convert(ILProcessor code, TypeReference from, TypeReference to)
    {
        (int given, int taken) = (Signature.WidthOf(from), Signature.WidthOf(to));
        if (given > 0 && taken > 0 && from.FullName != to.FullName)
            code.Emit(taken == sizeof(long) ? OpCodes.Conv_I : OpCodes.Conv_I4);
    }
}
