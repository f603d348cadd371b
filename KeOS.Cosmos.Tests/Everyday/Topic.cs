using System.Collections;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>To add a topic, write <c>Topics/NameTopic.cs</c> with a public static <c>Run</c> that prints.</summary>
internal static class Topic
{
    public static void RunTopic(string name) =>
        Type.GetType($"{typeof(Topic).Namespace}.{name}Topic", throwOnError: true)!
            .GetMethod("Run")!.CreateDelegate<Action>()();

    /// <summary>Prints a value after the code that gave it.</summary>
    public static void Show(object? value, [CallerArgumentExpression(nameof(value))] string code = "") =>
        Console.WriteLine($"{code.Split('\n')[0]}: {Text(value)}");

    /// <summary>Prints the type of the exception that the code must throw.</summary>
    public static void ShowFailure(Func<object?> action, [CallerArgumentExpression(nameof(action))] string code = "")
    {
        try
        {
            action();
        }
        catch (Exception failure)
        {
            Show(failure.GetType(), code);
            return;
        }

        throw new InvalidOperationException($"{code} did not throw.");
    }

    /// <summary>Hides a value from the compiler, which would otherwise work out the result itself.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Opaque<T>(T value) => value;

    private static string Text(object? value) => value switch
    {
        byte[] bytes => Convert.ToHexString(bytes),
        IEnumerable items and not string => string.Join(", ", items.Cast<object?>().Select(Text)),
        _ => $"{value}",
    };
}
