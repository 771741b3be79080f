using System.CommandLine;
using MarNode.Correction.Catalog;

namespace MarNode.CommandLine.Images;

internal static class PipelinesCommand
{
    public static Command Create()
    {
        var command = new Command("pipelines", "List the correction methods and their options.");
        command.SetAction(_ =>
        {
            foreach (var pipeline in PipelineCatalog.All)
            {
                Console.WriteLine($"{pipeline.Name}{(pipeline.Name == PipelineCatalog.DefaultName ? " (default)" : "")}");
                Console.WriteLine($"  {pipeline.Summary}");
                foreach (var option in pipeline.Options)
                {
                    Console.WriteLine($"    {option.Name}={option.DefaultText}  ({option.Allowed})");
                    Console.WriteLine($"      {option.Description}");
                }

                Console.WriteLine();
            }

            Console.WriteLine("Choose with --pipeline NAME, and change an option with --option NAME=VALUE.");
        });
        return command;
    }
}
